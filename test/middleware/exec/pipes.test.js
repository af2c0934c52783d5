import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { helperRunner, localRunner, selectRun } from '../../../src/index.js';
import { fakeRunner } from '../../../src/testing.js';
import { built, hostProgram, runners, testEngine } from '../../rig/engine.js';
import { isAlive, killPrinted, scratchDirectory } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

const BOTH = ['sh', '-c', 'echo 1; echo 2 >&2; echo 3'];

describe.each(runners)('on the %s runner', (_name, makeRunner) => {
  const start = (options) => testEngine({ runner: makeRunner(), ...options });

  test("stderr: 'stdout' goes wherever stdout goes, and explains a failure", async () => {
    const { run } = start({ mappings: { command: 'ls', alias: 'l', run: { stderr: 'stdout' } } });
    const file = join(scratchDirectory(), 'log');
    expect(await run(BOTH, { stderr: 'stdout', stdout: { file } })).toMatchObject({ stdout: '1\n2\n3', stderr: '' });
    expect(readFileSync(file, 'utf8')).toBe('1\n2\n3\n');
    expect(await run(BOTH, { stderr: 'stdout', stdout: 'ignore' })).toMatchObject({ stdout: '', stderr: '' });
    expect((await run('l /no/such')).error.message).toMatch(/exited with code \d:\n.*\/no\/such/);
  });

  test('a pipe that a daemon holds shows in the result and the record', async () => {
    const { run, store } = start();
    const { id, stdout, status, pipeLeftOpen } = await run(['sh', '-c', 'sleep 600 & echo $!']);
    killPrinted(stdout);
    expect([status, pipeLeftOpen, selectRun(store.getState(), id).pipeLeftOpen]).toEqual(['succeeded', true, true]);
    expect(await run('true')).not.toHaveProperty('pipeLeftOpen');
  });

  test('PWD follows cwd, unless the run sets it or it is a link to the same place', async () => {
    const [{ run }, cwd, link] = [start(), scratchDirectory(), join(scratchDirectory(), 'link')];
    const pwd = async (options) => (await run('/usr/bin/printenv PWD', { cwd, ...options })).stdout;
    expect([await pwd(), await pwd({ env: { PWD: 'mine' } }), await pwd({ extendEnv: false })]).toEqual([
      cwd,
      'mine',
      '',
    ]);
    symlinkSync(cwd, link);
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('PWD', link);
    expect(await pwd()).toBe(link);
  });
});

describe("stderr: 'stdout'", () => {
  test("follows an inherited stdout to the host's", async () => {
    const source = `createEngine().run(${JSON.stringify(BOTH)}, { stdout: 'inherit', stderr: 'stdout' })`;
    expect(await testEngine().run(hostProgram(source))).toMatchObject({ stdout: '1\n2\n3', stderr: '' });
  });

  test('is honoured by the fake runner', async () => {
    const { run } = testEngine({ runner: fakeRunner({ make: { stdout: 'a\n', stderr: 'b\n' } }) });
    expect(await run('make', { stderr: 'stdout' })).toMatchObject({ stdout: 'a\nb', stderr: '' });
  });

  test('works on a runner that does not know it', async () => {
    const inner = localRunner();
    const runner = { ...inner, start: ({ mergeStderr, ...job }, emit) => inner.start(job, emit) };
    const { stdout, stderr } = await testEngine({ runner }).run(BOTH, { stderr: 'stdout', lines: true });
    expect([stdout.toSorted(), stderr]).toEqual([['1', '2', '3'], []]);
  });

  test.each([{ stderr: ['stdout', 'pipe'] }, { stdout: 'stdout' }])('cannot be given as %j', async (options) => {
    const refusal = await Promise.resolve()
      .then(() => testEngine().run('true', options).unwrap())
      .catch((error) => error);
    expect(refusal.code).toBe('BAD_INPUT');
  });
});

describe('a helper that does not answer', () => {
  test('from the start holds up neither a timeout nor close', async () => {
    const launch = vi.fn(() => ({ send() {}, onMessage() {}, onExit() {}, kill() {} }));
    const start = () => testEngine({ runner: helperRunner({ file: built('helper.js'), launch }) });
    const timed = start().run('true', { timeout: 100 });
    const { run, close } = start();
    const waiting = run('true');
    await expect.poll(() => launch.mock.calls.length).toBe(2);
    await close();
    expect([(await timed).error.code, (await waiting).status]).toEqual(['TIMEOUT', 'cancelled']);
  });

  test('any more is killed with its commands on a cancel, and replaced', async () => {
    const { run } = testEngine({ runner: helperRunner({ file: built('helper.js'), helpers: 1 }) });
    const puppet = await createPuppet();
    const cancelled = run(puppet.argv);
    const child = await puppet.next();
    const other = run('sleep 600');
    process.kill(child.parentPid, 'SIGSTOP');
    cancelled.cancel();
    expect((await cancelled).status).toBe('cancelled');
    expect((await other).error).toEqual({ code: 'RUNNER_LOST', message: expect.stringContaining('did not answer') });
    expect([child.pid, child.parentPid].filter(isAlive)).toEqual([]);
    expect((await run('echo again')).stdout).toBe('again');
  });

  test('is told from one whose command is slow to stop', async () => {
    const { run } = testEngine({ runner: helperRunner({ file: built('helper.js'), helpers: 1 }) });
    const puppet = await createPuppet();
    const stubborn = run(puppet.argv, { forceKillAfterDelay: 5500 });
    await (await puppet.next()).ignore('SIGTERM');
    stubborn.cancel();
    expect((await stubborn).signal).toBe('SIGKILL');
  });
});
