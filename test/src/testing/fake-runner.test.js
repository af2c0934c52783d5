import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { selectRun } from '../../../src/index.js';
import { fakeRunner } from '../../../src/testing.js';
import { gitMappings, testEngine } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';

const spawned = [];
const noteSpawn = (child) => spawned.push(child);
beforeEach(() => subscribe('child_process', noteSpawn));
afterEach(() => {
  unsubscribe('child_process', noteSpawn);
  expect(spawned).toEqual([]);
});

function fake(replies) {
  const runner = fakeRunner(replies);
  return { runner, ...testEngine({ runner, mappings: gitMappings }) };
}

test('answers resolved commands, and lists what ran', async () => {
  const { run, runner } = fake({
    'git status --short': { stdout: ' M a.txt\n' },
    'git push': { exitCode: 1, stderr: 'rejected' },
  });
  expect((await run('A=1 g s', { cwd: '/no/such/place', env: { B: null }, input: 'é' })).stdout).toBe(' M a.txt');
  expect((await run('g push')).error).toEqual({
    code: 'EXIT_CODE',
    message: '`git push` exited with code 1:\nrejected',
  });
  expect(runner.calls).toMatchObject([
    { argv: ['git', 'status', '--short'], cwd: '/no/such/place', input: 'é' },
    { command: 'git push', input: '' },
  ]);
  expect(runner.calls[0].env).toEqual({ A: '1', B: null });
});

test.each([
  ['git commit -m "a b"', ['git', 'commit', '-m', 'a b'], {}, true],
  ['git commit -m a b', ['git', 'commit', '-m', 'a b'], {}, false],
  ['git log|head', 'g log | head', {}, true],
  ['git log', 'g log | head', {}, false],
  ['CI=1 npm test', 'npm test', { env: { CI: '1' } }, true],
  ['CI=1 npm test', 'npm test', {}, false],
  ['a && b', 'a && b', { shell: true }, true],
  ['constructor', 'toString', {}, false],
])('the key %s and the command %j %j match: %s', async (key, command, options, matches) => {
  expect((await fake({ [key]: {} }).run(command, options)).status).toBe(matches ? 'succeeded' : 'failed');
});

test('an unmatched command fails, and names the nearest key', async () => {
  const { run } = fake({ 'npm test': {}, 'git push origin': {}, 'git pull': {} });
  expect((await run('g push origin main')).error).toEqual({
    code: 'NOT_FOUND',
    message: 'The fake runner has no reply for `git push origin main`. The nearest key is `git push origin`.',
  });
  expect((await fake().run('ls')).error.message).toBe('The fake runner has no reply for `ls`.');
});

test('patterns and functions match, the first wins, and a function sees the whole input', async () => {
  const inputFile = join(scratchDirectory(), 'input');
  writeFileSync(inputFile, 'é'.repeat(300_000));
  const { run } = fake([
    [/^git /g, ({ argv }) => ({ stdout: argv[1] })],
    [({ argv }) => argv[0] === 'wc', async ({ input }) => ({ stdout: String(input.length) })],
    [/./, () => {}],
  ]);
  const piped = run('wc', { stdin: 'pipe' });
  piped.stdin.end('abc');
  const results = await Promise.all([
    run('g a'),
    run('g b'),
    run('wc', { inputFile }),
    piped,
    run('wc', { stdin: 'pipe' }),
    run('other'),
  ]);
  expect(results.map(({ stdout }) => stdout)).toEqual(['a', 'b', '300000', '3', '0', '']);
});

test('a sequence serves retries, and its last reply repeats', async () => {
  const { run } = fake({ deploy: [{ signal: 'SIGSEGV' }, { exitCode: 2 }, { stdout: new Uint8Array([111, 107]) }] });
  expect(await run('deploy', { retry: 5 })).toMatchObject({ attempts: 3, stdout: 'ok' });
  expect((await run('deploy')).stdout).toBe('ok');
});

test('a command stays running while the test plays its part', async () => {
  const { run, runner, store } = fake({ other: {}, serve: { stdout: 'a', keepRunning: true } });
  run('other');
  const handle = run('serve', { ipc: true, ipcInput: 'hello' });
  const call = await runner.nextCall(/serve/);
  await call.print('b');
  expect(selectRun(store.getState(), handle.id)).toMatchObject({ status: 'running', stdout: 'ab' });
  call.sendMessage('ready');
  call.exit(3);
  expect([await handle, call.messages]).toMatchObject([{ exitCode: 3, ipcOutput: ['ready'] }, ['hello']]);
  await expect(call.print('c')).rejects.toThrow('has ended');
  expect((await runner.nextCall()).command).toBe('other');
});

test('a timeout and a cancel end a delayed command before it prints', async () => {
  const { run, runner } = fake({ slow: { stdout: 'late', delay: 600_000 } });
  expect(await run('slow', { timeout: 1, killSignal: 2 })).toMatchObject({
    error: { code: 'TIMEOUT' },
    signal: 'SIGINT',
    stdout: '',
  });
  await runner.nextCall();
  const handle = run('slow');
  const call = await runner.nextCall();
  handle.cancel();
  expect([(await handle).status, call.signals]).toEqual(['cancelled', ['SIGTERM']]);
});

test('services and required programs need nothing installed', async () => {
  const { runTasks, require } = fake({
    'no-such-tool --version': { stdout: '3.1.0' },
    serve: { stdout: 'up\n', keepRunning: true },
    check: {},
  });
  await runTasks([{ run: 'serve', ready: 'up' }, { run: 'check' }]).unwrap();
  expect((await require('no-such-tool >=3')).version).toBe('3.1.0');
  await expect(require('git')).rejects.toMatchObject({ code: 'REQUIREMENT' });
});

test('a fault in a reply is named', async () => {
  expect(() => fakeRunner({ ls: { stdOut: 'a' } })).toThrow('replies[ls].stdOut is not known. Did you mean "stdout"?');
  expect(() => fakeRunner({ ls: [] })).toThrow('empty sequence');
  expect(() => fakeRunner(['ls'])).toThrow('pairs');
  const { run } = fake({
    a: () => JSON.parse('{'),
    b: () => 'text',
    c: { error: { code: 'BAD_CWD', message: 'Gone.' } },
  });
  const results = await Promise.all(['a', 'b', 'c'].map((name) => run(name)));
  expect(results.map(({ error }) => error.code)).toEqual(['APP_ERROR', 'BAD_INPUT', 'BAD_CWD']);
});
