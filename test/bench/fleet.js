// BENCH_SCALE=0.2 runs a fifth of the commands.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Queue, QueueEvents } from 'bullmq';
import { createEngine } from 'cmdux';
import { queueRunner } from 'cmdux/bullmq';
import { hasRedis, NO_REDIS, startRedis } from '../rig/redis.js';
import { spawnWorker } from '../rig/worker-process.js';
import { median, pooled, round, ROUNDS, target, timed } from './measure.js';

const SCALE = Number(process.env.BENCH_SCALE ?? 1);
const CONCURRENCY = 4;
/** The default of an engine's `concurrency`. */
const IN_FLIGHT = 64;
const SHORT = ['/bin/echo', 'hi'];

const BARE_WORKER = `import { Worker } from 'bullmq';
  import { execa } from 'execa';
  const run = async ({ data: [program, ...args] }) => (await execa(program, args)).stdout;
  const worker = new Worker('bare', run, { connection: { url: process.argv[1] }, concurrency: ${CONCURRENCY} });
  worker.on('ready', () => console.log('ready'));`;

export async function report() {
  if (!hasRedis) return console.log(`Skipped. ${NO_REDIS}`);
  const redis = await startRedis();

  const contenders = { 'BullMQ and execa': await startBare(redis), cmdux: await startFleet(redis, 'one', 1) };
  const short = await race(redis, contenders, SHORT, 500 * SCALE);
  console.table(short);
  target('queueRunner ÷ bare BullMQ', short.cmdux['per second'] / short['BullMQ and execa']['per second'], '≥', 0.7);

  const fleets = {
    'one worker': await startFleet(redis, 'one', 1),
    'four workers': await startFleet(redis, 'four', 4),
  };
  // A whole number of turns for the 16 slots of four workers.
  const sleeping = await race(redis, fleets, ['sleep', '0.5'], 16 * Math.ceil(10 * SCALE), 1);
  console.table(sleeping);
  target('four workers ÷ one', sleeping['four workers']['per second'] / sleeping['one worker']['per second'], '≥', 3.5);

  const megabytes = 20;
  const flood = ['head', '-c', String(megabytes * 1e6), '/dev/zero'];
  const output = await race(redis, { cmdux: await startFleet(redis, 'one', 1) }, flood, Math.ceil(5 * SCALE), 1);
  const runsASecond = 1e6 / short.cmdux['Redis CPU µs a run'];
  const megabytesASecond = (megabytes * 1e6) / output.cmdux['Redis CPU µs a run'];
  console.log(
    `One core of Redis tops out at ${round(runsASecond)} runs, or ${round(megabytesASecond)} MB of output, a second.`,
  );
  await redis.close();
}

/** The contenders take turns, so that a slow spell of the machine hits them all. Stops them, and gives the medians. */
async function race(redis, contenders, argv, count, rounds = ROUNDS) {
  const entries = Object.entries(contenders).map(([name, contender]) => ({ name, ...contender, samples: [] }));
  for (const { run } of entries) await pooled(48, IN_FLIGHT, () => run(SHORT));
  for (let turn = 0; turn < rounds; turn++) {
    for (const { run, samples } of entries) {
      const before = await readCost(redis);
      const spent = await timed(() => pooled(count, IN_FLIGHT, () => run(argv)));
      const after = await readCost(redis);
      samples.push({
        'per second': (count * 1000) / spent,
        'Redis CPU µs a run': ((after.seconds - before.seconds) * 1e6) / count,
        'Redis commands a run': (after.commands - before.commands) / count,
      });
    }
  }
  for (const { stop } of entries) await stop();
  const medians = (samples) =>
    Object.keys(samples[0]).map((key) => [key, round(median(samples.map((each) => each[key])))]);
  return Object.fromEntries(entries.map(({ name, samples }) => [name, Object.fromEntries(medians(samples))]));
}

/** The count includes the commands inside scripts. */
async function readCost(redis) {
  const info = await redis.ask('info');
  const read = (name) => Number(info.match(new RegExp(`^${name}:(.*)`, 'm'))[1]);
  return { seconds: read('used_cpu_sys') + read('used_cpu_user'), commands: read('total_commands_processed') };
}

async function startFleet({ url }, queue, count) {
  const args = ['--redis', url, '--queue', queue, '--allow-all', '--concurrency', String(CONCURRENCY)];
  const workers = Array.from({ length: count }, () => spawnWorker(args));
  await Promise.all(workers.map((worker) => worker.ready()));
  const engine = createEngine({ runner: queueRunner({ connection: url, queue }) });
  return {
    run: (argv) => engine.run(argv).unwrap(),
    stop: () => Promise.all([engine.close(), ...workers.map((worker) => worker.kill('SIGTERM'))]),
  };
}

async function startBare({ url }) {
  const stdio = ['ignore', 'pipe', 'inherit'];
  const worker = spawn(process.execPath, ['--input-type=module', '-e', BARE_WORKER, url], { stdio });
  await once(worker.stdout, 'data');
  const queue = new Queue('bare', { connection: { url } });
  const events = new QueueEvents('bare', { connection: { url }, lastEventId: '0' });
  const waiting = new Map();
  events.on('completed', ({ jobId }) => waiting.get(jobId)());
  let next = 0;
  return {
    async run(argv) {
      const jobId = `job-${next++}`;
      const completed = new Promise((resolve) => waiting.set(jobId, resolve));
      await Promise.all([queue.add('run', argv, { jobId, removeOnComplete: true }), completed]);
    },
    stop: () => Promise.all([queue.close(), events.close(), (worker.kill(), once(worker, 'close'))]),
  };
}
