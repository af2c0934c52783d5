// By itself, after a build: node test/soak/fleet.js [count]
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { createEngine } from 'cmdux';
import { queueRunner } from 'cmdux/bullmq';
import { keysOfRuns, startRedis } from '../rig/redis.js';
import { spawnWorker } from '../rig/worker-process.js';
import { processesWith, seeded } from './marked.js';

const WORKERS = 3;
/** Two faults in three kill a worker. The third restarts Redis, from a snapshot that holds tickets which have since run. */
const COMMANDS_A_FAULT = 60;

/** Each command writes its number to a file before anything else, so the file shows what ran and how often. */
export async function soakFleet(count) {
  const random = seeded(3);
  const mark = `fleet-${process.pid}`;
  const dir = mkdtempSync(join(tmpdir(), 'cmdux-soak-'));
  const redis = await startRedis();
  const args = ['--redis', redis.url, '--allow-all', '--concurrency', '4'];
  const workers = [];
  async function addWorker(index) {
    workers[index] = spawnWorker(args, { cwd: dir, env: { ...process.env, CMDUX_SOAK: mark } });
    // A worker that starts while Redis is down gives up, and a supervisor would start it again.
    await workers[index]
      .ready()
      .catch((error) => (/Redis at/.test(error.message) ? addWorker(index) : Promise.reject(error)));
  }
  const starting = Array.from({ length: WORKERS }, (_, index) => addWorker(index));
  const killWorkers = () => workers.forEach((worker) => worker.kill('SIGKILL'));
  process.once('exit', killWorkers);
  await Promise.all(starting);

  const faults = { workersKilled: 0, redisRestarts: 0 };
  async function causeFault(turn) {
    await pause(random() * 50);
    if (turn % 3 === 0) {
      await redis.crash();
      await redis.start();
      return faults.redisRestarts++;
    }
    await redis.ask('save');
    const index = faults.workersKilled++ % WORKERS;
    await starting[index];
    await workers[index].kill('SIGKILL');
    starting[index] = addWorker(index);
  }

  const engine = createEngine({ runners: { fleet: queueRunner({ connection: redis.url, queue: 'commands' }) } });
  let faulting = Promise.resolve();
  let settled = 0;
  const run = async (number) => {
    // Every tenth has a child that would outlive it if its tree were not stopped.
    const rest = number % 10 === 0 ? 'sleep 600 & sleep 0.3; kill $!' : 'sleep 0.1';
    const result = await engine.run(['sh', '-c', `echo ${number} >> ran; ${rest}; echo ${number}`], { on: 'fleet' });
    const turn = ++settled / COMMANDS_A_FAULT;
    if (Number.isInteger(turn)) faulting = faulting.then(() => settled < count && causeFault(turn));
    return result;
  };
  const results = await Promise.all(Array.from({ length: count }, (_, number) => run(number)));
  await faulting;
  await Promise.all(starting);
  await engine.close();

  // BullMQ takes up to 20 seconds to clear away the tickets of a dead worker. Messages that were unread when a snapshot
  // was saved come back with it, for an address that nobody has any more, and take 60 seconds to expire.
  console.log(`fleet: ${settled} runs have settled. Redis may need a minute more to be empty.`);
  for (let waited = 0; (await keysOfRuns(redis)).length > 0 && waited < 90; waited++) await pause(1000);
  const keys = await keysOfRuns(redis);
  const exits = await Promise.all(workers.map((worker) => worker.kill('SIGTERM')));
  const orphans = processesWith(`CMDUX_SOAK=${mark}`);
  for (const pid of orphans) process.kill(pid, 'SIGKILL');
  const ran = readFileSync(join(dir, 'ran'), 'utf8').trim().split('\n');
  await redis.close();
  rmSync(dir, { recursive: true });

  const distinct = new Set(ran);
  const isRight = ({ error, stdout }, number) =>
    error ? error.code === 'RUNNER_LOST' : stdout === String(number) && distinct.has(stdout);
  const wrong = results.filter((result, number) => !isRight(result, number));
  const lost = results.filter(({ error }) => error).length;
  const ranTwice = ran.length - distinct.size;
  console.log('fleet', { count, ...faults, settled, lost, ranTwice, orphans: orphans.length, keys: keys.length });
  assert.deepEqual([ranTwice, wrong, orphans, keys], [0, [], [], []]);
  assert.deepEqual(new Set(exits.map(({ exitCode }) => exitCode)), new Set([0]));
  assert.ok(faults.redisRestarts > 0 && lost > 0 && lost < count / 2, 'The faults must hit some runs, and spare most.');
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await soakFleet(Number(process.argv[2] ?? 2000));
