import { PassThrough, Transform } from 'node:stream';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { CmduxError, mapAndRun, openHistory } from '../../../src/index.js';
import { connect } from '../../rig/bridge.js';
import { node, testEngine } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';

const foreign = (source) => runInNewContext(`(${source})`);

/** A stream with the methods of Node's, and none of its classes, as from the readable-stream package. */
const lookalike = (stream) => new Proxy(stream, { getPrototypeOf: () => Object.prototype });

test('bytes of another realm are input, and may come from a transform', async () => {
  const bytes = foreign('new Uint8Array([104, 105])');
  const { run } = testEngine();
  const results = await Promise.all([
    run('cat', { input: bytes, retry: 1 }),
    run('cat', { stdin: [bytes] }),
    run('echo', { stdout: { binary: true, transform: () => [bytes] } }),
  ]);
  expect(results.map(({ stdout, error }) => error ?? stdout)).toEqual(['hi', 'hi', 'hi']);
});

test('a stream of another class is a transform', async () => {
  const transform = lookalike(
    new Transform({ transform: (chunk, _, done) => done(null, String(chunk).toUpperCase()) }),
  );
  const input = lookalike(new PassThrough().end('a'));
  expect((await testEngine().run('cat', { input, stdout: { transform } }).unwrap()).stdout).toBe('A');
});

test('an object of another realm goes in an action, and over the bridge', async () => {
  const engine = testEngine({ mappings: foreign(`{ alias: 'say', command: 'echo a' }`) });
  const echo = node('process.once("message", ({ word }) => console.log(word))');
  expect((await engine.dispatch(mapAndRun(echo, { ipcInput: foreign('{ word: "a" }') })).unwrap()).stdout).toBe('a');
  const { remote } = await connect(engine, { allow: ['say'] });
  await remote.dispatch(foreign(`{ type: 'MAP_AND_RUN', payload: { command: 'say', options: undefined } }`)).unwrap();
});

test('a pattern, an error and a date of another realm are understood', async () => {
  const dir = scratchDirectory();
  const { runTasks, close } = testEngine({ history: { dir } });
  const { error } = await runTasks([
    { run: ['sh', '-c', 'echo up; exec sleep 600'], ready: foreign('/u+p/') },
    { title: 'Work', task: foreign('() => { throw new Error("A fault") }') },
  ]);
  expect(error.message).toBe('Work: A fault');
  await close();
  const history = await openHistory(dir);
  expect([
    history.runs({ since: foreign('new Date(0)') }).length,
    history.runs({ until: foreign('new Date(0)') }).length,
  ]).toEqual([1, 0]);
  expect(() => history.runs({ since: new Date(NaN) })).toThrow('filter.since must be number or Date');
});

test('what is no signal is refused by name', async () => {
  const { error } = await testEngine().run('true', { cancelSignal: new AbortController() });
  expect(error.message).toBe('options.cancelSignal must be an AbortSignal.');
});

test("instanceof accepts a CmduxError from another copy of cmdux, but not as an app's subclass", () => {
  const other = foreign(`Object.assign(new Error('a'), { name: 'CmduxError', code: 'LIMIT' })`);
  class Mine extends CmduxError {}
  const mine = new Mine({ code: 'LIMIT', message: 'a' });
  expect([
    other instanceof CmduxError,
    new Error('a') instanceof CmduxError,
    other instanceof Mine,
    mine instanceof Mine,
  ]).toEqual([true, false, false, true]);
});
