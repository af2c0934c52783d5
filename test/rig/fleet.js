import { afterAll, describe, expect, onTestFinished } from 'vitest';
import { queueRunner, startWorker } from '../../src/bullmq.js';
import { helperRunner } from '../../src/index.js';
import { built, testEngine } from './engine.js';
import { hasRedis, NO_REDIS, startRedis } from './redis.js';
import { spawnWorker } from './worker-process.js';

if (!hasRedis && process.env.CI) throw new Error(NO_REDIS);
if (!hasRedis) process.stderr.write(`Skipping the tests of queueRunner and its workers. ${NO_REDIS}\n`);

export const describeWithRedis = describe.skipIf(!hasRedis);

export const poll = (read) => expect.poll(read, { timeout: 40_000 });
/** Polls the number of tickets that wait for a worker. */
export const waiting = (redis) => poll(() => redis.ask('llen', 'bull:commands:wait'));

const helper = helperRunner({ file: built('helper.js'), helpers: 1 });
const workerDefaults = { policy: { otherwise: 'allow' }, concurrency: 4, runner: { ...helper, close: async () => {} } };

/** A Redis, and an engine whose runner `fleet` uses it, until the test finishes. No worker runs yet. */
export async function testFleet({ password, ...shared } = {}) {
  const redis = await startRedis({ password });
  onTestFinished(() => redis.close());
  const options = { connection: redis.url, queue: 'commands', ...shared };
  const engine = testEngine({ runners: { fleet: queueRunner(options) } });
  return {
    redis,
    options,
    engine,
    run: (command, more) => engine.run(command, { on: 'fleet', ...more }),
    /** A worker in this process. */
    async addWorker(more) {
      const worker = await startWorker({ ...options, ...workerDefaults, ...more });
      onTestFinished(() => worker.close({ force: true }));
      return worker;
    },
    /** A `cmdux worker`, once it is ready. */
    async spawnWorker(args = ['--allow-all'], spawnOptions) {
      const worker = spawnWorker(['--redis', redis.url, ...args], spawnOptions);
      onTestFinished(() => worker.kill('SIGKILL'));
      await worker.ready();
      return worker;
    },
  };
}

/** The row of the runner contract's table, or none without Redis. */
export async function contractFleet() {
  if (!hasRedis) return [];
  const redis = await startRedis();
  const options = { connection: redis.url, queue: 'contract' };
  const worker = await startWorker({ ...options, ...workerDefaults });
  afterAll(() => worker.close({ force: true }).then(redis.close));
  return [['queueRunner', queueRunner(options)]];
}
