import { configureStore } from '@reduxjs/toolkit';
import { describe, expect, test, vi } from 'vitest';
import { mirrorEngine } from '../../../src/bridge.js';
import * as cmdux from '../../../src/index.js';
import { connect, serve } from '../../rig/bridge.js';
import { collect, testEngine, until } from '../../rig/engine.js';
import { createPuppet } from '../../rig/puppet.js';

const { mapAndRun, mapCommand, runTasks, selectIsConnected, selectPendingRuns, selectPreview, selectRun } = cmdux;
const run = { stdin: 'pipe' };
const mappings = [
  { alias: 'ask', command: 'cat', run },
  { alias: 'other', command: 'cat', run },
  { alias: 'js', command: 'node -p' },
];
const js = { allow: [{ alias: 'js', args: true }], options: ['json', 'encoding'] };

describe('input', () => {
  const access = { allow: [{ alias: 'ask', input: true }, 'other', { tasks: 'a', input: true }, { tasks: 'b' }] };
  const tasks = { a: [{ run: 'other' }], b: [{ run: 'other' }] };

  test.each([
    ['its own run of an alias with the grant', true, (_, remote) => remote.dispatch(mapAndRun('ask'))],
    ["the host's run of that alias", true, (engine) => engine.run('ask')],
    ['a task of a list with the grant', true, (_, remote) => remote.dispatch(runTasks('a'))],
    ['its own run without the grant', false, (_, remote) => remote.dispatch(mapAndRun('other'))],
    ['a task of a list without it', false, (engine) => engine.runTasks('b')],
    ['that alias with more words', false, (engine) => engine.run('ask -')],
    ['that alias piped into something else', false, (engine) => engine.run('ask | sh')],
    ['the same program without the alias', false, (engine) => engine.run('cat', run)],
  ])('to %s is allowed: %s', async (_, isAllowed, start) => {
    const engine = testEngine({ mappings, tasks });
    const { remote } = await connect(engine, access);
    start(engine, remote);
    const handle = remote.attach((await until(remote, (state) => selectPendingRuns(state)[0])).id);
    const receipts = await Promise.all([handle.write('y'), handle.endInput()]);
    expect(receipts.map(({ error }) => error?.code)).toEqual(Array(2).fill(isAllowed ? undefined : 'FORBIDDEN'));
    if (isAllowed) expect((await handle).stdout).toBe('y');
  });

  test("under see: 'own', another's run can be neither read nor answered", async () => {
    const engine = testEngine({ mappings });
    const { remote } = await connect(engine, { ...access, see: 'own' });
    const handle = remote.attach(engine.run('ask').id);
    expect([(await handle).error.code, (await handle.write('y')).error.code]).toEqual(['BAD_INPUT', 'BAD_INPUT']);
    await expect(collect(handle.chunks())).rejects.toThrow('There is no run');
  });
});

test('a secret is masked in the scrollback and across chunks', async () => {
  const [engine, puppet] = [testEngine({ history: { secrets: ['hush-hush'] } }), await createPuppet()];
  const { id } = engine.run(puppet.argv);
  const child = await puppet.next();
  await child.print('a hush-hush b hush-');
  await until(engine.store, (state) => selectRun(state, id).stdout.endsWith('b hush-'));
  const chunks = (await connect(engine)).remote.attach(id).chunks();
  expect((await chunks.next()).value.text).toBe('a *** b ');
  await child.print('hush c hu');
  await child.exit();
  expect((await collect(chunks)).map(({ text }) => text).join('')).toBe('*** c hu');
});

test('readers are limited, and one that leaves makes room', async () => {
  const engine = testEngine({ mappings });
  const handle = (await connect(engine)).remote.attach(engine.run('ask').id);
  const readers = Array.from({ length: 101 }, () => handle.chunks());
  await expect(readers[100].next()).rejects.toThrow('100 outputs');
  await readers[0].return();
  const another = handle.chunks();
  engine.attach(handle.id).write('hi');
  expect((await another.next()).value.text).toBe('hi');
});

test.each([
  ['too long', 'JSON.stringify(Array(60000).fill("x".repeat(80)))'],
  ['too deep', '"[".repeat(300) + "]".repeat(300)'],
])('JSON that is %s for a window is a LIMIT', async (_, source) => {
  const { remote } = await connect(testEngine({ mappings }), js);
  const result = await remote.dispatch(mapAndRun(['js', source], { json: true }));
  expect([result.status, result.error.code, result.exitCode, result.json]).toEqual(['failed', 'LIMIT', 0, undefined]);
});

test('JSON survives a long stderr', async () => {
  const { remote } = await connect(testEngine({ mappings }), js);
  const handle = remote.dispatch(mapAndRun(['js', 'console.error("e ".repeat(3e6)), "[1]"'], { json: true }));
  expect(await handle).toMatchObject({ status: 'succeeded', json: [1], truncated: true });
});

test('bytes survive a transport that carries only JSON', async () => {
  const asJson = (message, post) => (post(JSON.parse(JSON.stringify(message))), false);
  const { remote } = await connect(testEngine({ mappings }), js, asJson);
  const source = 'process.stdout.write(Buffer.from([0, 255, 200])), ""';
  const { stdout } = await remote.dispatch(mapAndRun(['js', source], { encoding: 'buffer' }));
  expect(stdout).toEqual(new Uint8Array([0, 255, 200, 10]));
});

test("the mirror mounts in a page's own store, under the toolkit's checks", async () => {
  const complaints = vi.spyOn(console, 'error');
  const { port, stop } = serve(testEngine({ mappings }), js);
  const mirror = mirrorEngine(port);
  const store = configureStore({
    reducer: { engine: mirror.reducer, clicks: (count = 0, { type }) => count + Number(type === 'clicked') },
    middleware: (getDefault) => getDefault().concat(mirror.middleware),
  });
  expect(selectIsConnected(store.getState())).toBe(false);
  expect((await store.dispatch(mapAndRun('js 1'))).error.message).toContain('nothing was sent');

  await mirror.connected;
  store.dispatch({ type: 'clicked' });
  store.dispatch(mapCommand('js 2'));
  const { id } = await store.dispatch((dispatch) => dispatch(mapAndRun('js 6*7')));
  const state = store.getState();
  expect([state.clicks, selectRun(state, id).stdout, selectPreview(state).command]).toEqual([1, '42\n', 'node -p 2']);
  expect(await collect(mirror.attach(id).lines())).toEqual(['42']);

  stop();
  await until(store, (each) => !selectIsConnected(each));
  expect(complaints).not.toHaveBeenCalled();
});

test.skipIf(process.platform === 'win32')('a window resizes a terminal only under a rule with `input`', async () => {
  const engine = testEngine({
    mappings: [{ alias: 'size', command: "sh -c 'read go; stty size'", run: { pty: true } }],
  });
  const [typist, viewer] = await Promise.all([
    connect(engine, { allow: [{ alias: 'size', input: true }] }),
    connect(engine),
  ]);
  const { id } = engine.run('size');
  const handle = typist.remote.attach(id);
  await handle.resize(100, 30).unwrap();
  expect((await handle.resize(0, 30)).error.code).toBe('BAD_INPUT');
  expect((await viewer.remote.attach(id).resize(20, 10)).error.code).toBe('FORBIDDEN');
  handle.write('\r');
  expect((await handle).stdout).toContain('30 100');
});
