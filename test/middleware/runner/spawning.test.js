import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findByVariable } from '../../../middleware/runner/tree/process-table.js';
import { scratchDirectory } from '../../rig/processes.js';
import { exited, node, sh } from './jobs.js';
import { describeRunners, startRunnerHost } from './runners.js';

function writeScript(text, { directory = scratchDirectory(), mode = 0o755 } = {}) {
  mkdirSync(directory, { recursive: true });
  writeFileSync(join(directory, 'script'), text, { mode });
  return join(directory, 'script');
}

describeRunners((start, runner) => {
  test('a stage gets exactly its words, directory, environment and argv0', async () => {
    const cwd = scratchDirectory();
    const report = node(
      'console.log(JSON.stringify([process.argv.slice(1), process.cwd(), process.env, process.argv0]))',
    );
    const { stdout } = await start([...report, 'a b', '', '$HOME'], { stage: { cwd, env: { A: '1' }, argv0: 'me' } })
      .ended;
    expect(JSON.parse(stdout)).toEqual([['a b', '', '$HOME'], cwd, { A: '1' }, 'me']);
  });

  test.each([true, 'bash'])('shell: %s takes source', async (shell) => {
    const { stdout } = await start(['echo $0 $((1 + 2))'], { stage: { shell } }).ended;
    expect(stdout).toBe(`${shell === true ? '/bin/sh' : shell} 3\n`);
  });

  test('a script with a shebang is found above localDir', async () => {
    const root = scratchDirectory();
    writeScript('#!/bin/sh\necho local', { directory: join(root, 'node_modules/.bin') });
    expect((await start(['script'], { stage: { localDir: join(root, 'a/b') } }).ended).stdout).toBe('local\n');
  });

  test('close leaves running jobs alone, and start still works', async () => {
    const job = start(['cat'], { stdin: 'pipe' });
    await job.started();
    await runner.close();
    job.control({ type: 'endInput' });
    expect((await job.ended).exits).toEqual([exited(0)]);
    await runner.close();
    expect((await start(['true']).ended).exits).toEqual([exited(0)]);
  });

  test('controls after the end are ignored', async () => {
    const job = start(['true'], { stdin: 'pipe' });
    await job.ended;
    job.control({ type: 'write', bytes: new Uint8Array(1) });
    job.stop();
    await start(['true']).ended;
    expect(job.events.map(({ type }) => type)).toEqual(['started', 'ended']);
  });

  describe('a job that cannot start', () => {
    test.each([
      ['a missing program', () => [['no-such-program']], 'NOT_FOUND', /"no-such-program" was not found on the PATH/],
      ['a missing program with ipc', () => [['no-such-program'], { ipc: true }], 'NOT_FOUND', /install it/],
      ['a missing path', () => [['./no/such']], 'NOT_FOUND', /"\.\/no\/such" was not found from /],
      ['a path through a file', () => [[`${process.execPath}/x`]], 'NOT_FOUND', /Check the path/],
      ['a missing shell', () => [['true'], { stage: { shell: 'no-such-shell' } }], 'NOT_FOUND', /"no-such-shell"/],
      ['a missing interpreter', () => [[writeScript('#!/no/python -u\n')]], 'NOT_FOUND', /interpreter "\/no\/python"/],
      ['a Windows line ending', () => [[writeScript('#!/bin/sh\r\n')]], 'NOT_FOUND', /interpreter "\/bin\/sh\\r"/],
      ['a missing directory', () => [['true'], { stage: { cwd: '/no/such' } }], 'BAD_CWD', /\/no\/such does not exist/],
      ['a file as directory', () => [['true'], { stage: { cwd: process.execPath } }], 'BAD_CWD', /not a directory/],
      ['a huge argument', () => [['true', 'x'.repeat(3_000_000)]], 'LIMIT', /E2BIG/],
      ['no permission', () => [[writeScript('', { mode: 0o644 })]], 'SPAWN_FAILED', /chmod \+x/],
      ['a bad killSignal', () => [['true'], { killSignal: 'SIGNOPE' }], 'SPAWN_FAILED', /SIGNOPE/],
      ['a null byte', () => [['echo', 'a\0b']], 'SPAWN_FAILED', /null bytes/],
      ['an empty program', () => [['']], 'SPAWN_FAILED', /empty/],
    ])('says why: %s', async (_name, makeJob, code, message) => {
      const job = start(...makeJob());
      job.stop();
      await job.ended;
      expect(job.events).toEqual([
        { type: 'ended', exits: [], error: { code, message: expect.stringMatching(message) } },
      ]);
    });

    test('takes its earlier stages with it', async () => {
      const mark = scratchDirectory();
      const env = { ...process.env, MARK: mark };
      const { error } = await start([sh('sleep 600 & sleep 600'), ['no-such-program']], { stage: { env } }).ended;
      expect(error.message).toContain('no-such-program');
      expect((await findByVariable('MARK')).get(mark)).toBeUndefined();
    });
  });
});

describe('with few file descriptors', () => {
  const wrapper = [...sh('ulimit -n 150 && exec "$@"'), 'sh'];

  test.each(['localRunner', 'helperRunner'])('%s fails only the jobs that do not fit', async (name) => {
    const host = startRunnerHost(name, { wrapper });
    const outcomes = (await host.ask('runMany', 200, ['echo', 'hi'])).map(({ error, stdout }) => error?.code ?? stdout);
    expect(new Set(outcomes)).toEqual(new Set(['hi\n', 'LIMIT']));
    expect((await host.ask('run', ['echo', 'again'])).stdout).toBe('again\n');
  });

  test('a failed spawn leaks none, wherever it ran out', async () => {
    const host = startRunnerHost('localRunner', { wrapper });
    await host.ask('run', ['true']);
    const before = await host.ask('countFreeDescriptors');
    for (let free = 0; free < 8; free++) {
      const { error } = await host.ask('starved', free, 'run', ['true'], { stdin: 'pipe', ipc: true });
      expect(error).toEqual({ code: 'LIMIT', message: expect.stringContaining('ulimit -n') });
    }
    expect(await host.ask('countFreeDescriptors')).toBe(before);
  });

  test('stop works with none to spare', async () => {
    const host = startRunnerHost('localRunner', { wrapper });
    await host.ask('start', ['sleep', '600'], { stdout: 'ignore', stderr: 'ignore' });
    const { exits } = await host.ask('starved', 0, 'control', { type: 'stop', force: false });
    expect(exits[0].signal).toBe('SIGTERM');
  });

  test('a helper that cannot be launched fails that job only', async () => {
    const host = startRunnerHost('helperRunner', { wrapper });
    expect((await host.ask('starved', 1, 'run', ['true'])).error.code).toBe('LIMIT');
    expect((await host.ask('run', ['true'])).exits).toEqual([exited(0)]);
  });
});
