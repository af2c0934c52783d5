import { combineReducers, combineSlices, createReducer } from '@reduxjs/toolkit';
import { persistReducer, persistStore } from 'redux-persist';
import level2 from 'redux-persist/lib/stateReconciler/autoMergeLevel2.js';
import hardSet from 'redux-persist/lib/stateReconciler/hardSet.js';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  commandsReducer,
  mapAndRun,
  openHistory,
  releaseBuffer,
  runFinished,
  selectHeldRuns,
  selectMappings,
  selectProblems,
  selectRun,
  selectRuns,
  selectTask,
  selectTaskLists,
  setMappings,
  setPolicy,
  storeSynced,
} from '../../../src/index.js';
import released from '../../fixtures/released-state.json';
import { connect } from '../../rig/bridge.js';
import { testStore, until } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

const say = (word, more) => ({ alias: 'say', command: `echo ${word}`, ...more });
const summary = (state) => selectRuns(state).map(({ command, status }) => `${command}: ${status}`);
const app = combineReducers({ commands: commandsReducer });
/** The usual logout, and a way to bring any state in. */
const replaceable = (state, action) =>
  action.type === 'replace' ? action.state : app(action.type === 'logout' ? undefined : state, action);

function expectInStep({ store, history }) {
  const { _persist, ...stored } = store.getState().commands;
  expect(stored).toEqual(history.stateAt(history.length).commands);
}

const unwrap = (module) => module.default ?? module;
const persisted = {
  'the root': (config) => persistReducer(config, app),
  'the root, merged two levels deep': (config) => persistReducer({ ...config, stateReconciler: unwrap(level2) }, app),
  'the root, set whole': (config) => persistReducer({ ...config, stateReconciler: unwrap(hardSet) }, app),
  'our reducer alone': (config) => combineReducers({ commands: persistReducer(config, commandsReducer) }),
};

test.each(Object.entries(persisted))('redux-persist rehydrates %s', async (_, persist) => {
  // The toolkit's check complains of the functions in redux-persist's own actions.
  vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => vi.restoreAllMocks());
  const saved = new Map();
  const storage = { getItem: async (key) => saved.get(key), setItem: async (key, text) => void saved.set(key, text) };
  const launch = (word) => {
    const engine = testStore({ mappings: say(word) }, { reducer: persist({ key: 'app', storage, timeout: 0 }) });
    let persistor;
    const rehydrated = new Promise((resolve) => (persistor = persistStore(engine.store, null, resolve)));
    return { ...engine, persistor, rehydrated };
  };

  const first = launch('old');
  await first.rehydrated;
  await first.run('say');
  const puppet = await createPuppet();
  const running = first.run(puppet.argv);
  const list = first.runTasks([{ run: 'say', hold: true }]);
  await puppet.next();
  await until(first.store, (state) => selectRun(state, running.id).status === 'running');
  await first.persistor.flush();
  first.persistor.pause();

  const second = launch('new');
  const early = second.run('say', { hold: true });
  await second.rehydrated;
  const state = second.store.getState();
  expect(selectRuns(state).map(({ status }) => status)).toEqual(['succeeded', 'interrupted', 'interrupted', 'held']);
  expect([selectMappings(state), selectTask(state, list.id).status]).toEqual([[say('new')], 'interrupted']);
  second.dispatch(releaseBuffer(early.id));
  expect((await early).stdout).toBe('new');
  expect(second.actions.filter(storeSynced.match)).toHaveLength(1);
  expectInStep(second);
});

test.each([
  ['preloaded', () => testStore({}, { preloadedState: released })],
  [
    'brought in later',
    () => {
      const engine = testStore({}, { reducer: replaceable });
      engine.dispatch({ type: 'replace', state: released });
      return engine;
    },
  ],
])('a state that the first release saved opens whole: %s', async (_, make) => {
  const engine = make();
  await engine.run('true');
  expect(summary(engine.store.getState())).toEqual(['echo a: succeeded', 'echo b: interrupted', 'true: succeeded']);
  expect(selectTaskLists(engine.store.getState()).map(({ status }) => status)).toEqual(['interrupted']);
  expectInStep(engine);
});

test('restored runs count towards keepFinished, reach windows, and are not recorded a second time', async () => {
  const dir = scratchDirectory();
  const engine = testStore({ keepFinished: 2, history: { dir } }, { reducer: replaceable });
  const { remote } = await connect(engine);
  engine.dispatch({ type: 'replace', state: released });
  await engine.run('true');
  await until(remote, (state) => selectRuns(state).at(-1)?.status === 'succeeded');
  for (const store of [engine.store, remote])
    expect(summary(store.getState())).toEqual(['echo b: interrupted', 'true: succeeded']);
  await engine.close();
  expect((await openHistory(dir)).runs().map(({ command }) => command)).toEqual(['true']);
});

test.each([{ type: 'logout' }, { type: 'replace', state: {} }])(
  'a reset forgets what had finished, and keeps the aliases and what is pending: %j',
  async (reset) => {
    const engine = testStore({ mappings: say('a') }, { reducer: replaceable });
    await engine.runTasks([{ run: 'true' }]);
    const list = engine.runTasks([{ run: 'say', hold: true }, { run: 'say b' }]);
    const held = await until(engine.store, (state) => selectHeldRuns(state)[0]);
    engine.dispatch(reset);
    const state = engine.store.getState();
    expect([summary(state), selectMappings(state), selectTaskLists(state).length]).toEqual([
      ['echo a: held'],
      [say('a')],
      1,
    ]);
    engine.dispatch(releaseBuffer(held.id));
    await list.unwrap();
    expect(summary(engine.store.getState())).toEqual(['echo a: succeeded', 'echo a b: succeeded']);
    expectInStep(engine);
  },
);

test('a subscriber that runs a command as soon as it sees a reset is never shown another command', () => {
  const { store, dispatch } = testStore({ mappings: say('a', { hold: true }) }, { reducer: replaceable });
  dispatch({ type: 'start' });
  const shown = new Set();
  const stop = store.subscribe(() => (stop(), dispatch(mapAndRun('say'))));
  store.subscribe(() => summary(store.getState()).forEach((line) => shown.add(line)));
  dispatch({ type: 'logout' });
  expect([...shown]).toEqual(['echo a: held']);
});

test('a list still gives its report when its end makes the app reset', async () => {
  const { store, dispatch, runTasks } = testStore({}, { reducer: replaceable });
  store.subscribe(() => selectTaskLists(store.getState())[0]?.status === 'succeeded' && dispatch({ type: 'logout' }));
  expect((await runTasks([{ run: 'true' }])).tasks).toMatchObject([{ status: 'succeeded' }]);
  expect(selectTaskLists(store.getState())).toEqual([]);
});

test.each(['ENGINE_STARTED', 'SET_MAPPINGS', 'MAP_AND_RUN', 'EXEC_REQUEST', 'RUN_OUTPUT', 'RUN_FINISHED'])(
  "what is shown is what runs, when the app's reducer throws at %s",
  async (type) => {
    const faulty = (state = 0, action) => (action.type === type ? JSON.parse('{') : state);
    const engine = testStore({ mappings: say('staging') }, { reducer: { commands: commandsReducer, faulty } });
    engine.dispatch(setMappings(say('prod')));
    const handle = engine.run('say', { hold: true });
    expect(summary(engine.store.getState())).toEqual(['echo prod: held']);
    engine.dispatch(releaseBuffer(handle.id));
    await handle;
    expect(selectRun(engine.store.getState(), handle.id)).toMatchObject({ status: 'succeeded', stdout: 'prod\n' });
    expect(selectProblems(engine.store.getState())).toMatchObject([{ code: 'APP_ERROR' }]);
    expectInStep(engine);
  },
);

test('a reducer that throws something new at every action stops nothing, and the store catches up afterwards', async () => {
  let faults = 0;
  let isBroken = false;
  const faulty = (state = 0) => {
    if (isBroken) throw new Error(`Fault ${++faults}`);
    return state;
  };
  const engine = testStore({}, { reducer: { commands: commandsReducer, faulty } });
  isBroken = true;
  await engine.run('echo a').unwrap();
  isBroken = false;
  await engine.run('echo b');
  expect(summary(engine.store.getState())).toEqual(['echo a: succeeded', 'echo b: succeeded']);
  expectInStep(engine);
});

test.each([
  ['ENGINE_STARTED'],
  ['SET_MAPPINGS'],
  ['MAP_AND_RUN'],
  ['MAP_AND_RUN', 'EXEC_REQUEST'],
  ['RUN_OUTPUT', 'RUN_FINISHED'],
  ['RUN_FINISHED'],
])('what a later middleware swallows is made up for at once: %s', async (...types) => {
  const swallow = () => (next) => (action) => (types.includes(action.type) ? action : next(action));
  const engine = testStore({ mappings: say('old') }, { after: [swallow] });
  engine.dispatch({ type: 'start' });
  expect(selectMappings(engine.store.getState())).toEqual([say('old')]);
  engine.dispatch(setMappings(say('a')));
  expectInStep(engine);
  const handle = engine.run('say', { hold: true });
  expect(summary(engine.store.getState())).toEqual(['echo a: held']);
  engine.dispatch(releaseBuffer(handle.id));
  await handle;
  expect(summary(engine.store.getState())).toEqual(['echo a: succeeded']);
  expectInStep(engine);
});

test.each(['RUN_OUTPUT', 'RUN_FINISHED', 'any'])('what a later middleware delays counts once: %s', async (type) => {
  const late = [];
  const delay = () => (next) => (action) =>
    [action.type, 'any'].includes(type) ? late.push(() => next(action)) : next(action);
  const engine = testStore({}, { after: [delay] });
  const { id } = await engine.run('echo a');
  for (const pass of late) pass();
  expect(selectRun(engine.store.getState(), id)).toMatchObject({ status: 'succeeded', stdout: 'a\n' });
  expectInStep(engine);
});

describe('a middleware that replaces meta', () => {
  const replace = () => (next) => (action) => next({ ...action, meta: { time: 1 } });
  const replaceLater = (api) => (next) => (action) => void setImmediate(replace(api)(next), action);

  test.each([
    ['before ours', { before: [replace] }],
    ['after ours', { after: [replace] }],
    ['on both sides', { before: [replace], after: [(api) => replace(api)] }],
  ])('breaks no run, hold or list: %s', async (_, middleware) => {
    const engine = testStore({ mappings: say('a') }, middleware);
    const held = engine.run('say held', { hold: true });
    expect((await engine.dispatch(mapAndRun('say'))).stdout).toBe('a');
    expect((await engine.run('cat', { input: Buffer.from('live') })).stdout).toBe('live');
    await engine.runTasks([{ task: (_, { run }) => run('true') }]).unwrap();
    expect(summary(engine.store.getState())).toEqual([
      'echo a held: held',
      'echo a: succeeded',
      'cat: succeeded',
      'true: succeeded',
    ]);
    engine.dispatch(releaseBuffer(held.id));
    await held.unwrap();
    expect(selectProblems(engine.store.getState())).toEqual([]);
    expect(engine.actions.filter(storeSynced.match).length).toBeLessThanOrEqual(1);
    expectInStep(engine);
  });

  test('before ours may also pass actions on later', async () => {
    const engine = testStore({}, { before: [replaceLater] });
    expect((await engine.run('echo a')).stdout).toBe('a');
    await until(engine.store, (state) => summary(state).join() === 'echo a: succeeded');
  });

  test('before ours keeps its own fields, and cannot make a new policy go unheeded', async () => {
    const engine = testStore({}, { before: [replace] });
    expect(() => engine.dispatch(setPolicy({ otherwise: 'deny' }))).toThrow("before cmdux's replaces `meta`");
    await engine.run('true');
    expect(engine.actions.find(runFinished.match).meta.time).toBe(1);
  });
});

test('a damaged state is reported and left out', async () => {
  const engine = testStore({}, { reducer: replaceable });
  await engine.run('true');
  engine.dispatch({ type: 'replace', state: { commands: { cmduxState: true, runs: 5 } } });
  expect(summary(engine.store.getState())).toEqual(['true: succeeded']);
  expect(selectProblems(engine.store.getState())[0].message).toContain('The restored state is damaged');
});

test.each([null, {}, { runs: {} }])('a reset of our part to %j is put right', async (commands) => {
  const engine = testStore({ mappings: say('a') }, { reducer: replaceable });
  await engine.run('say');
  engine.dispatch({ type: 'replace', state: { commands } });
  await engine.run('say again');
  expect(summary(engine.store.getState())).toEqual(['echo a again: succeeded']);
  expect(selectProblems(engine.store.getState())).toEqual([]);
  expectInStep(engine);
});

test('a parent reducer may pass our reducer an Immer draft', async () => {
  const reducer = createReducer({}, (builder) =>
    builder.addDefaultCase((draft, action) => void (draft.commands = commandsReducer(draft.commands, action))),
  );
  const engine = testStore({ mappings: say('a') }, { reducer });
  await engine.runTasks([{ run: 'say' }, { task: (_, task) => task.add([{ run: 'say b' }]) }]);
  const before = engine.store.getState();
  engine.dispatch({ type: 'other' });
  expect(engine.store.getState()).toBe(before);
  expect(summary(before)).toEqual(['echo a: succeeded', 'echo a b: succeeded']);
  expect(engine.actions.filter(storeSynced.match)).toEqual([]);
  expectInStep(engine);
});

describe('a reducer that is injected later', () => {
  function lazyStore() {
    const reducer = combineSlices({ clicks: (count = 0, { type }) => count + Number(type === 'click') });
    const inject = () => reducer.inject({ reducerPath: 'commands', reducer: commandsReducer });
    return { ...testStore({ mappings: say('a') }, { reducer }), inject };
  }

  test("lets the app's actions through, and gets the options with the next of them", () => {
    const { dispatch, store, inject } = lazyStore();
    dispatch({ type: 'click' });
    inject();
    dispatch({ type: 'click' });
    expect(store.getState().clicks).toBe(2);
    expect(selectMappings(store.getState())).toMatchObject([{ alias: 'say' }]);
  });

  test('takes a request at once, and refuses one before that', async () => {
    const engine = lazyStore();
    expect(() => engine.dispatch(mapAndRun('say'))).toThrow('This state has no cmdux part');
    engine.inject();
    expect((await engine.dispatch(mapAndRun('say'))).stdout).toBe('a');
    expectInStep(engine);
  });
});

test('actions that name no engine, as an earlier release saved them, replay where no engine runs', async () => {
  const engine = testStore({ mappings: say('a') });
  await engine.runTasks([{ run: 'say' }]);
  const saved = engine.actions.map(({ meta: { cmdux, step, ...meta }, ...action }) => ({ ...action, meta }));
  const replayed = saved.reduce(app, undefined);
  expect(summary(replayed)).toEqual(['echo a: succeeded']);
  expect(selectTaskLists(replayed)).toMatchObject([{ status: 'succeeded' }]);

  const live = engine.store.getState();
  expect(app(live, saved[0])).toBe(live);
});
