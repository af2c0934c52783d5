import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { Provider, useSelector } from 'react-redux';
import { expect, test } from 'vitest';
import { connectEngine, serveEngine } from '../../../src/bridge.js';
import {
  mapAndRun,
  mapCommand,
  runTasks,
  selectMappings,
  selectPreview,
  selectRun,
  selectRuns,
  selectTaskLists,
} from '../../../src/index.js';
import { connect, PATIENTLY } from '../../rig/bridge.js';
import { collect, testEngine, testStore, until } from '../../rig/engine.js';
import { createPuppet } from '../../rig/puppet.js';

const mappings = [
  { command: 'echo', alias: 'e' },
  { command: 'seq', alias: 's' },
  { command: 'env', alias: 'any' },
];
const access = { allow: mappings.map(({ alias }) => ({ alias, args: true })) };
const view = (store) => [selectRuns, selectTaskLists, selectMappings].map((select) => select(store.getState()));
const seen = (remote, id) => until(remote, (state) => selectRun(state, id)?.finishedAt);
const spawns = ({ history }) => history.entries().filter(({ action }) => action.type === 'RUN_STARTED').length;

test('a window gets a handle as on the host, and all windows agree with the host', async () => {
  const engine = testStore({
    mappings,
    keepFinished: 3,
    tasks: { build: [{ run: 'e built' }, { task: (context) => void (context.socket = () => {}) }] },
  });
  await engine.run('e before');
  const [one, other] = await Promise.all([
    connect(engine, { allow: [...access.allow, { tasks: 'build' }] }),
    connect(engine),
  ]);
  const handle = one.remote.dispatch(mapAndRun('e hi | s 2'));
  expect(await collect(handle.lines())).toEqual(['1', '2']);
  expect(await handle.unwrap()).toMatchObject({ id: handle.id, stdout: '1\n2' });
  expect(selectRun(one.remote.getState(), handle.id).status).toBe('succeeded');
  expect(await one.remote.dispatch(runTasks('build'))).toMatchObject({
    status: 'succeeded',
    context: {},
    tasks: [{}, {}],
  });

  const { id } = await engine.run('s 5000');
  await Promise.all([seen(one.remote, id), seen(other.remote, id)]);
  expect([view(one.remote), view(other.remote)]).toEqual([view(engine.store), view(engine.store)]);

  const Count = () => String(useSelector(selectRuns).length);
  expect(renderToString(createElement(Provider, { store: other.remote }, createElement(Count)))).toBe('3');
});

test('a preview stays in its window', async () => {
  const engine = testEngine({ mappings });
  const { remote } = await connect(engine);
  remote.dispatch(mapCommand('e a'));
  expect([selectPreview(remote.getState()).command, selectPreview(engine.store.getState())]).toEqual([
    'echo a',
    undefined,
  ]);
});

test('works with a worker', async () => {
  const source = `const { parentPort } = require('worker_threads');
    import(${JSON.stringify(new URL('../../../dist/bridge.js', import.meta.url))})
      .then(({ connectEngine }) => connectEngine(parentPort, ${JSON.stringify(PATIENTLY)}))
      .then(async (remote) => { process.exitCode = (await remote.dispatch({ type: 'MAP_AND_RUN', payload: 'e 42' })).stdout; remote.close(); });`;
  const worker = new Worker(source, { eval: true });
  serveEngine(testEngine({ mappings }), worker, access);
  expect(await once(worker, 'exit')).toEqual([42]);
});

test('a worker that is terminated closes the connection', async () => {
  const source = `const dist = (name) => import(new URL(name, ${JSON.stringify(new URL('../../../dist/', import.meta.url))}));
    Promise.all([dist('index.js'), dist('bridge.js')]).then(([{ createEngine }, { serveEngine }]) =>
      serveEngine(createEngine({ mappings: { alias: 'a', command: 'true', hold: true } }), require('worker_threads').parentPort, { allow: ['a'] }));`;
  const worker = new Worker(source, { eval: true });
  const handle = (await connectEngine(worker, PATIENTLY)).dispatch(mapAndRun('a'));
  await worker.terminate();
  expect((await handle).status).toBe('interrupted');
});

test('a reload on the same port resynchronises, spawns nothing again, and keeps its runs', async () => {
  const [engine, puppet] = [testEngine({ mappings }), await createPuppet()];
  const { remote, port } = await connect(engine, access);
  const { id } = remote.dispatch(mapAndRun(['any', ...puppet.argv]));
  await (await puppet.next()).print('so far');
  await until(remote, (state) => selectRun(state, id)?.stdout);
  port.removeAllListeners('message');

  const reloaded = await connectEngine(port, PATIENTLY);
  expect(view(reloaded)).toEqual(view(engine.store));
  await reloaded.dispatch({ type: 'CANCEL_RUN', payload: { id } }).unwrap();
  await seen(reloaded, id);
  expect(spawns(engine)).toBe(1);
});

test.each([
  ['output', (message) => JSON.stringify(message.items).includes('"chunks"')],
  ['a reply', (message) => message.replies.length > 0],
])('after a lost update with %s, nothing is missing and nothing runs twice', async (_, isLost) => {
  const engine = testEngine({ mappings });
  let lost = 0;
  const { remote } = await connect(
    engine,
    access,
    (message) => !(message.type === 'update' && !lost && isLost(message) && ++lost),
  );
  const handle = remote.dispatch(mapAndRun('s 3'));
  expect(await collect(handle.lines())).toEqual(['1', '2', '3']);
  expect([lost, spawns(engine), view(remote)]).toEqual([1, 1, view(engine.store)]);
});

test('a window that stops reading is sent no more, and catches up from a snapshot', async () => {
  const engine = testEngine({ mappings });
  const stalled = [];
  let [resume, snapshots] = [undefined, 0];
  const { remote } = await connect(engine, access, (message, post) => {
    if (message.type === 'snapshot') snapshots++;
    if (message.type !== 'update' || resume === null) return true;
    // On a busy machine, an empty update can come before the snapshot has been acknowledged.
    if (stalled.length === 0 && message.items.length === 0) return true;
    stalled.push(message);
    resume = () => ((resume = null), stalled.forEach((each) => post(each)));
    return false;
  });
  let last;
  for (let count = 0; count < 3; count++) last = await engine.run('s 500000');
  expect(stalled.filter(({ items }) => items.length > 0)).toHaveLength(1);
  resume();
  await seen(remote, last.id);
  expect([snapshots, view(remote)]).toEqual([2, view(engine.store)]);
});

test('traffic follows the change and not the state, and 40,000 lines come in few notifications', async () => {
  const engine = testEngine({ mappings });
  for (let count = 0; count < 200; count++) engine.run('true', { hold: true });
  let bytes = 0;
  const { remote } = await connect(
    engine,
    access,
    (message) => void (message.type === 'update' && (bytes += JSON.stringify(message).length)),
  );
  await remote.dispatch(mapAndRun('e a'));
  expect(bytes).toBeLessThan(3000);

  let notifications = 0;
  remote.subscribe(() => notifications++);
  expect(await collect(remote.dispatch(mapAndRun('s 40000')).lines())).toHaveLength(40_000);
  expect(notifications).toBeLessThan(400);
});

test('lines() refuses an unknown stream, as on the host', async () => {
  const handle = (await connect(testEngine({ mappings }), access)).remote.dispatch(mapAndRun('e hi'));
  expect(() => handle.lines({ from: 'out' })).toThrow('lines() takes');
  await handle;
});

test.each([
  ['the port closes', ({ hostPort }) => hostPort.close()],
  ['the host stops serving', ({ stop }) => stop()],
  ['the window disconnects', ({ remote }) => remote.close()],
])('pending handles settle when %s, and the command runs on', async (_, end) => {
  const [engine, puppet] = [testEngine({ mappings }), await createPuppet()];
  const connection = await connect(engine, access);
  const handle = connection.remote.dispatch(mapAndRun(['any', ...puppet.argv]));
  const child = await puppet.next();
  end(connection);
  await connection.remote.closed;
  expect([(await handle).status, (await connection.remote.dispatch(mapAndRun('e'))).status]).toEqual([
    'interrupted',
    'interrupted',
  ]);
  await child.ping();
});

test('connecting to nothing fails clearly', async () => {
  const { port1 } = new MessageChannel();
  await expect(connectEngine(port1, { timeout: 10 })).rejects.toThrow('No engine answered');
  await expect(connectEngine({})).rejects.toThrow('A port needs');
  expect(() => serveEngine({}, port1)).toThrow('createEngine()');
});

test('no secret crosses, in the snapshot, the updates or any shape of result', async () => {
  const secretive = { command: 'printenv API_TOKEN', alias: 'p', run: { env: { API_TOKEN: '{"id":"hush-env"}' } } };
  const [engine, puppet, crossed] = [
    testEngine({ mappings: [secretive], history: { secrets: ['hush-env'] } }),
    await createPuppet(),
    [],
  ];
  const early = engine.run(puppet.argv);
  const child = await puppet.next();
  await child.print('a hush-');
  await until(engine.store, (state) => selectRun(state, early.id).stdout);
  const { remote } = await connect(
    engine,
    { allow: ['p'], options: ['json', 'lines', 'encoding', 'all'] },
    (message) => void crossed.push(message),
  );
  await child.print('env b');
  await child.exit();
  await seen(remote, early.id);
  expect(selectRun(remote.getState(), early.id).stdout).toBe('a *** b');

  const results = await Promise.all(
    [{ json: true, all: true }, { lines: true }, { encoding: 'buffer' }].map((options) =>
      remote.dispatch(mapAndRun('p', options)),
    ),
  );
  expect(results.map(({ stdout }) => stdout)).toEqual(['***', ['***'], new TextEncoder().encode('***\n')]);
  expect(JSON.stringify(crossed)).not.toContain('hush');
});
