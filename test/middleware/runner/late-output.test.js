import { afterEach, expect, test, vi } from 'vitest';
import { localRunner } from '../../../middleware/runner/local/local-runner.js';
import { OUTPUT_WINDOW } from '../../../middleware/runner/runner.js';
import { createPuppet } from '../../rig/puppet.js';
import { exited, startJob } from './jobs.js';

// The processes are real, but the runner's clock moves only when the test says so.
const clock = vi.hoisted(() => ({ now: 0, timers: new Set() }));
vi.mock('../../../middleware/async/real-timers.js', async (original) => ({
  ...(await original()),
  realNow: () => clock.now,
  setRealTimeout: (callback) => (clock.timers.add(callback), () => clock.timers.delete(callback)),
}));
afterEach(() => clock.timers.clear());

async function pass(milliseconds) {
  clock.now += milliseconds;
  for (const callback of [...clock.timers]) {
    clock.timers.delete(callback);
    callback();
  }
  await new Promise(setImmediate);
}

/** A job whose command exited a millisecond ago, and left a filter that has its pipes. */
async function startWithFilter(options) {
  const puppet = await createPuppet();
  const job = startJob(localRunner(), puppet.argv, options);
  const child = await puppet.next();
  await child.spawn(puppet.argv);
  const filter = await puppet.next();
  await child.exit();
  await expect.poll(() => clock.timers.size).toBe(1);
  clock.now++;
  async function print(text) {
    const size = job.size() + text.length;
    await filter.print(text);
    await job.until(() => job.size() === size);
  }
  return { job, filter, print, hasEnded: () => job.all('ended').length > 0 };
}

test('a silent daemon holds the job for one short wait', async () => {
  const { job } = await startWithFilter();
  await pass(100);
  expect((await job.ended).pipeLeftOpen).toBe(true);
});

test('output that still comes after the exit is waited for', async () => {
  const { job, filter, print } = await startWithFilter();
  for (const line of ['a\n', 'b\n', 'c\n']) {
    await print(line);
    await pass(499);
  }
  await filter.exit();
  expect(await job.ended).toEqual({ type: 'ended', exits: [exited(0)], stdout: 'a\nb\nc\n', stderr: '' });
});

test('until it has been silent for half a second', async () => {
  const { job, print } = await startWithFilter();
  await print('a');
  await pass(500);
  expect(await job.ended).toMatchObject({ stdout: 'a', pipeLeftOpen: true });
});

test('the time for which a slow consumer holds it back is not silence', async () => {
  const { job, filter } = await startWithFilter({ consume: false });
  const filled = filter.fill(9 * OUTPUT_WINDOW);
  await job.until(() => job.size() >= 8 * OUTPUT_WINDOW);
  await pass(3000);
  job.control({ type: 'consumed', bytes: job.size() });
  await pass(499);
  await filled;
  await filter.exit();
  expect([(await job.ended).pipeLeftOpen, job.size()]).toEqual([undefined, 9 * OUTPUT_WINDOW]);
});

test('a daemon that keeps talking holds the job for five seconds, and lives on', async () => {
  const { job, filter, print, hasEnded } = await startWithFilter();
  for (let waited = 0; waited < 5000; waited += 250) {
    expect(hasEnded()).toBe(false);
    await print('tick');
    await pass(250);
  }
  expect((await job.ended).pipeLeftOpen).toBe(true);
  await filter.print('later');
});
