// What docs/runners.md asks of any runner. The other files here test what only real processes can show.
import { afterAll, describe, expect, test } from 'vitest';
import { OUTPUT_WINDOW } from '../../../middleware/runner/runner.js';
import { helperRunner, localRunner } from '../../../src/index.js';
import { fakeRunner } from '../../../src/testing.js';
import { remoteRunner } from '../../../dist/index.js';
import { hasSshd, startSshd } from '../../rig/sshd.js';
import { contractFleet } from '../../rig/fleet.js';
import { exited, killed, sh, startJob } from './jobs.js';
import { helperFile } from './runners.js';

const FLOOD = 8 * OUTPUT_WINDOW;

const fake = fakeRunner([
  [/exit 3/, { stdout: 'out', stderr: 'err', exitCode: 3 }],
  ['cat', ({ input }) => ({ stdout: input })],
  ['echo a | cat', { stdout: 'a\n' }],
  [/^head/, { stdout: new Uint8Array(FLOOD), keepRunning: true }],
  ['sleep 600', { keepRunning: true }],
]);

const sshd = hasSshd() ? await startSshd() : undefined;
afterAll(() => sshd?.stop());

describe.each([
  ['localRunner', localRunner()],
  ['helperRunner', helperRunner({ file: helperFile })],
  ['fakeRunner', fake],
  ['remoteRunner', remoteRunner({ via: ['env'], nodePath: process.execPath })],
  ...(sshd ? [['remoteRunner over ssh', remoteRunner({ via: sshd.via() })]] : []),
  ...(await contractFleet()),
])('%s', (_, runner) => {
  afterAll(() => runner.close());
  // `startJob` throws at an event that comes before `start` has returned, or after `ended`.
  const start = (commands, options) => startJob(runner, commands, options);

  test('starts, prints and ends once, and ignores later controls', async () => {
    const job = start(sh('printf out; printf err >&2; exit 3'));
    expect(await job.ended).toEqual({ type: 'ended', exits: [exited(3)], stdout: 'out', stderr: 'err' });
    expect(job.events[0]).toEqual({ type: 'started', pids: [expect.any(Number)] });
    job.control({ type: 'write', bytes: Buffer.from('late') });
    job.stop();
    await start(sh('exit 3')).ended;
    expect(job.events.at(-1).type).toBe('ended');
  });

  test('gives an error, and no start, for a missing program', async () => {
    const job = start(['no-such-program']);
    expect([(await job.ended).error.code, job.events.length]).toEqual(['NOT_FOUND', 1]);
  });

  test('gives a pid and an exit for each stage', async () => {
    const job = start([['echo', 'a'], ['cat']]);
    expect(await job.ended).toMatchObject({ exits: [exited(0), exited(0)], stdout: 'a\n' });
    expect(job.events[0].pids).toHaveLength(2);
  });

  test('answers each write, in order', async () => {
    const job = start(['cat'], { stdin: 'pipe' });
    for (const text of ['a', 'b']) job.control({ type: 'write', bytes: Buffer.from(text) });
    job.control({ type: 'endInput' });
    expect([(await job.ended).stdout, job.all('written').map(({ open }) => open)]).toEqual(['ab', [true, true]]);
  });

  test('emits nothing for a stream that is ignored', async () => {
    expect(await start(sh('printf out; printf err >&2; exit 3'), { stdout: 'ignore' }).ended).toMatchObject({
      stdout: '',
      stderr: 'err',
    });
  });

  test('holds output back until it is consumed', async () => {
    const job = start(['head', '-c', String(FLOOD), '/dev/zero'], { consume: false });
    await job.until(() => job.size() >= OUTPUT_WINDOW);
    await start(sh('exit 3')).ended;
    expect(job.size()).toBeLessThan(2 * OUTPUT_WINDOW);
    job.control({ type: 'consumed', bytes: FLOOD });
    await job.until(() => job.size() === FLOOD);
    job.stop();
    await job.ended;
  });

  test.each([
    [{ type: 'stop', force: false }, 'SIGHUP'],
    [{ type: 'stop', force: true }, 'SIGKILL'],
    [{ type: 'signal', signal: 'SIGINT' }, 'SIGINT'],
  ])('ends a job at %j, even after close', async (control, signal) => {
    const job = start(['sleep', '600'], { killSignal: 'SIGHUP' });
    await job.started();
    await runner.close();
    job.control(control);
    expect((await job.ended).exits).toEqual([killed(signal)]);
  });
});
