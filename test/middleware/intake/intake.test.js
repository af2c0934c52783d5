import { Readable } from 'node:stream';
import { configureStore } from '@reduxjs/toolkit';
import { expect, test } from 'vitest';
import {
  createCommandsMiddleware,
  createEngine,
  mapAndRun,
  mapCommand,
  selectMappings,
  selectMappingsError,
  selectPreview,
  selectRun,
  selectRuns,
  setMappings,
} from '../../../src/index.js';
import { gitMappings, testEngine } from '../../rig/engine.js';

test.each([['echo hi'], [['echo', 'hi']], [{ command: 'echo hi' }]])('takes the payload %j', async (payload) => {
  expect((await testEngine().dispatch({ type: 'MAP_AND_RUN', payload })).stdout).toBe('hi');
});

test.each([
  [undefined, 'BAD_INPUT', 'command is missing'],
  [42, 'BAD_INPUT', 'command must be string or Array, not 42'],
  [{ command: ['echo', true] }, 'BAD_INPUT', 'command[1] must be string'],
  [{ comand: 'ls' }, 'BAD_INPUT', 'Did you mean "command"?'],
  [{ command: 'ls', options: 'fast' }, 'BAD_INPUT', 'options must be an object'],
  [{ command: 'ls', options: { timeOut: 5 } }, 'BAD_INPUT', 'options.timeOut is not known. Did you mean "timeout"?'],
  [{ command: 'ls', options: { timeout: -1 } }, 'BAD_INPUT', 'options.timeout must be >=0'],
  [{ command: 'ls', options: { env: { A: true } } }, 'BAD_INPUT', 'options.env.A must be string'],
  [{ command: 'ls', options: { env: { constructor: 'x' } } }, 'BAD_INPUT', 'options.env cannot set'],
  [{ command: 'ls', options: { stdout: 'out.txt' } }, 'BAD_INPUT', 'options.stdout must be "pipe"'],
  [{ command: 'ls', options: { stdout: { path: 'a' } } }, 'BAD_INPUT', 'options.stdout.path is not known'],
  [{ command: 'ls', options: { killSignal: 'SIGNOPE' } }, 'BAD_INPUT', 'options.killSignal'],
  [{ command: 'ls', options: { encoding: 'klingon' } }, 'BAD_INPUT', 'options.encoding "klingon"'],
  ['a && b', 'BAD_INPUT', 'shell: true'],
  ['x'.repeat(2 ** 20 + 1), 'LIMIT', '1 MB'],
])('a malformed request is a failed run: %#', async (payload, code, message) => {
  const { store, dispatch } = testEngine();
  const result = await dispatch({ type: 'MAP_AND_RUN', payload });
  expect(result).toMatchObject({ status: 'failed', error: { code, message: expect.stringContaining(message) } });
  expect(selectRun(store.getState(), result.id)).toMatchObject({ status: 'failed', error: result.error });
  expect(JSON.stringify(selectRuns(store.getState())).length).toBeLessThan(2000);
});

test('a live value in an action is refused by name', async () => {
  const { middleware } = createCommandsMiddleware();
  const { commandsReducer } = await import('../../../src/core.js');
  const store = configureStore({ reducer: { commands: commandsReducer }, middleware: () => [middleware] });
  const { error } = await store.dispatch(mapAndRun('cat', { input: Readable.from([]) }));
  expect(error.message).toMatch(/options\.input .* run\(\)/);
});

test('an action cannot choose its id or bring resolved words', async () => {
  const engine = testEngine({ unmapped: 'refuse', mappings: gitMappings });
  const meta = { id: 'mine', stages: [{ argv: ['true'] }] };
  const result = await engine.dispatch({ ...mapAndRun('gg'), meta, cmduxMeta: meta });
  expect(result.id).not.toBe('mine');
  expect(result.error).toMatchObject({ code: 'UNKNOWN_ALIAS', message: expect.stringContaining('"g"') });
});

test("leaves the caller's objects unfrozen, and ignores later changes to them", async () => {
  const options = { env: { WORD: 'before' } };
  const handle = testEngine().run('printenv WORD', options);
  options.env.WORD = 'after';
  expect((await handle).stdout).toBe('before');
});

test('the 100,001st pending run is refused', async () => {
  const engine = testEngine({ startBuffered: true });
  for (let count = 1; count < 100_000; count++) engine.run('true');
  const last = engine.run('true');
  expect((await engine.run('true')).error.code).toBe('LIMIT');
  expect(selectRun(engine.store.getState(), last.id).status).toBe('held');
});

test('MAP_COMMAND previews and runs nothing', () => {
  const { store, dispatch, map } = testEngine({ mappings: gitMappings });
  dispatch(mapCommand('g s'));
  expect(selectPreview(store.getState())).toMatchObject({ ok: true, command: 'git status --short', hold: false });
  expect(map('g s')).toEqual(selectPreview(store.getState()));
  dispatch(mapCommand('g "s'));
  expect(selectPreview(store.getState())).toMatchObject({ ok: false, error: { code: 'BAD_INPUT' } });
  expect(selectRuns(store.getState())).toEqual([]);
});

test('invalid mappings change nothing and are reported', async () => {
  const errors = [];
  const { store, dispatch } = testEngine({ mappings: gitMappings, onError: (error) => errors.push(error.message) });
  dispatch(setMappings([{ command: 'ls' }]));
  await null;
  expect(selectMappings(store.getState())).toEqual(gitMappings);
  expect([selectMappingsError(store.getState()).message]).toEqual(errors);
  expect(errors[0]).toContain('mappings[0].alias is missing');
  dispatch(setMappings([]));
  expect(selectMappingsError(store.getState())).toBeUndefined();
});

test.each([
  [{ concurency: 2 }, 'Did you mean "concurrency"?'],
  [{ concurrency: 0 }, 'options.concurrency'],
  [{ mappings: [{ alias: 'g' }] }, 'mappings[0].command is missing'],
  [{ defaults: { cdw: '.' } }, 'defaults.cdw is not known'],
  [{ defaults: { stdout: process.stdout } }, 'defaults.stdout must be plain data'],
])('createEngine throws for bad options: %#', (options, message) => {
  expect(() => createEngine(options)).toThrow(message);
});

test('says what is missing from a store', () => {
  const commands = createCommandsMiddleware();
  expect(() => commands.run('true')).toThrow('Add `commands.middleware` to a store');
  configureStore({ reducer: { other: (state = 0) => state }, middleware: () => [commands.middleware] });
  expect(() => commands.run('true')).toThrow('commandsReducer');
});
