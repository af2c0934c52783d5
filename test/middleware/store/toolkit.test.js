import {
  combineReducers,
  configureStore,
  createAsyncThunk,
  createDynamicMiddleware,
  createListenerMiddleware,
  createSlice,
  isActionCreator,
  isAnyOf,
} from '@reduxjs/toolkit';
import { describe, expect, test } from 'vitest';
import * as cmdux from '../../../src/index.js';
import { testStore } from '../../rig/engine.js';

const { commandsReducer, createCommandsMiddleware, mapAndRun, runFinished, selectProblems, selectRun, selectRuns } =
  cmdux;

const requests = [
  ['mapAndRun', ['ls'], { type: 'MAP_AND_RUN', payload: { command: 'ls' } }],
  ['mapCommand', ['ls'], { type: 'MAP_COMMAND', payload: { command: 'ls' } }],
  ['setMappings', [[]], { type: 'SET_MAPPINGS', payload: [] }],
  ['startBuffer', ['an event'], { type: 'START_ACTION_BUFFER' }],
  ['releaseBuffer', ['a'], { type: 'RELEASE_ACTION_BUFFER', payload: { ids: ['a'] } }],
  ['discardBuffer', [], { type: 'DISCARD_ACTION_BUFFER' }],
  ['cancelRun', ['a'], { type: 'CANCEL_RUN', payload: { id: 'a' } }],
  ['runTasks', ['a'], { type: 'RUN_TASKS', payload: { tasks: 'a' } }],
  ['cancelTasks', ['a'], { type: 'CANCEL_TASKS', payload: { id: 'a' } }],
];
const lifecycle = Object.entries(cmdux).filter(
  ([name, value]) =>
    isActionCreator(value) &&
    !['setPolicy', 'restartTask'].includes(name) &&
    !requests.some(([other]) => other === name),
);

test.each(requests)('%s is a toolkit creator', (name, args, action) => {
  const creator = cmdux[name];
  expect([creator(...args), creator.type, isActionCreator(creator)]).toEqual([action, action.type, true]);
  expect([action, { type: 'other' }, null].map(isAnyOf(creator))).toEqual([true, false, false]);
});

test('every action that an engine dispatches matches exactly one exported creator', async () => {
  const { dispatch, runTasks, actions, store } = testStore();
  store.subscribe(() => {
    const held = actions.at(-1).type === 'TASK_UPDATED' && actions.at(-1).payload;
    if (held.status === 'held') dispatch(cmdux.releaseBuffer(held.id));
  });
  dispatch(cmdux.setMappings('bad'));
  await runTasks([
    { run: ['sh', '-c', 'echo up; exec sleep 600'], ready: 'up' },
    { hold: true, task: (_, task) => void (task.output = 'a') },
    { run: 'false', retry: 1 },
  ]);
  const creators = Object.values(cmdux).filter(isActionCreator);
  expect(actions.filter((action) => creators.filter(({ match }) => match(action)).length !== 1)).toEqual([]);
  const unseen = lifecycle.filter(([, { match }]) => !actions.some(match)).map(([name]) => name);
  expect(unseen).toEqual(['storeSynced', 'runResized', 'taskRestarting']);
});

test('a slice, a listener and a thunk work with the creators', async () => {
  const { reducer: counts } = createSlice({
    name: 'counts',
    initialState: { asked: [], ended: [] },
    reducers: {},
    extraReducers: (builder) =>
      builder
        .addCase(mapAndRun, (state, { payload, meta }) => void state.asked.push([meta.id, payload.command]))
        .addCase(runFinished, (state, { payload }) => void state.ended.push(payload.status)),
  });
  const listener = createListenerMiddleware();
  const heard = [];
  listener.startListening({ matcher: isAnyOf(mapAndRun, runFinished), effect: ({ type }) => heard.push(type) });
  const { store, dispatch } = testStore(
    {},
    { reducer: { commands: commandsReducer, counts }, before: [listener.middleware] },
  );
  const say = createAsyncThunk('say', async (word, { dispatch }) => (await dispatch(mapAndRun(['echo', word]))).stdout);

  expect(await dispatch(say('hi')).unwrap()).toBe('hi');
  const [{ id }] = selectRuns(store.getState());
  expect(store.getState().counts).toEqual({ asked: [[id, ['echo', 'hi']]], ended: ['succeeded'] });
  expect(heard).toEqual(['MAP_AND_RUN', 'RUN_FINISHED']);
});

describe.each(lifecycle)("an app's own action with the type of %s", (_, creator) => {
  test.each([{ id: 3 }, { payload: null, meta: 'mine' }, { payload: { id: 'held' }, meta: { at: 1, id: 'held' } }])(
    'passes through untouched: %j',
    (fields) => {
      const { store, dispatch, run, actions, history } = testStore({ startBuffered: true });
      const { id } = run('true');
      const action = { type: creator.type, ...JSON.parse(JSON.stringify(fields).replaceAll('held', id)) };
      const [state, steps] = [store.getState(), history.length];
      expect(dispatch(action)).toBe(action);
      expect(actions.at(-1)).toBe(action);
      expect(store.getState()).toBe(state);
      expect([history.length, creator.match(action)]).toEqual([steps, false]);
    },
  );
});

test("a lifecycle action that the app makes suits the app's own tests, and ends no run", () => {
  const { store, dispatch, run } = testStore();
  const { id } = run('true', { hold: true });
  const action = runFinished({ id, status: 'succeeded', exitCode: 0, signal: null, durationMs: 0 });
  dispatch(action);
  expect([runFinished.match(action), selectRun(store.getState(), id).status]).toEqual([true, 'held']);
});

test('a second middleware in one store is refused', () => {
  const middleware = (getDefault) =>
    getDefault().concat(createCommandsMiddleware().middleware, createCommandsMiddleware().middleware);
  expect(() => configureStore({ reducer: { commands: commandsReducer }, middleware })).toThrow(
    expect.objectContaining({ code: 'BAD_INPUT', message: expect.stringContaining('twice') }),
  );
});

test('the reducer may be nested, and history and renderers give a root of the same shape', async () => {
  const tools = combineReducers({ shell: combineReducers({ jobs: commandsReducer }) });
  const { store, run, runTasks, history } = testStore(
    {},
    { reducer: { other: (state = { a: { b: [1] } }) => state, tools } },
  );
  const { id } = await run('echo a');
  expect(selectRun(store.getState(), id).stdout).toBe('a\n');
  expect(history.stateAt(history.length)).toEqual({ tools: store.getState().tools });
  let shown;
  await runTasks([], { renderer: ({ getState }) => ({ end: () => void (shown = getState()) }) });
  expect(shown).toEqual({ tools: store.getState().tools });
  expect(selectProblems(store.getState())).toEqual([]);
});

test('a root with no cmdux part is refused, even one that refers to itself', () => {
  const root = { a: {} };
  root.a.root = root;
  expect(() => selectRuns(root)).toThrow('This state has no cmdux part');
});

test("the top page of a table stays unfrozen, so that the toolkit's check skips the records that it has seen", async () => {
  const { store, run } = testStore();
  await run('true');
  const { commands } = store.getState();
  expect([commands, commands.runs, commands.runs.find(Boolean)].map(Object.isFrozen)).toEqual([true, false, true]);
});

test('the time in a released action is that of its release', async () => {
  const { store, dispatch, run } = testStore();
  const held = run('true', { hold: true });
  await run('sleep 0.01');
  const releasedAfter = Date.now();
  dispatch(cmdux.releaseBuffer(held.id));
  expect(selectRun(store.getState(), held.id).queuedAt).toBeGreaterThanOrEqual(releasedAfter);
});

test('a dynamic middleware may grow after ours has joined it, even during a run', async () => {
  const dynamic = createDynamicMiddleware();
  const store = configureStore({
    reducer: { commands: commandsReducer },
    middleware: (getDefault) => getDefault().concat(dynamic.middleware),
  });
  dynamic.addMiddleware(createCommandsMiddleware().middleware);
  const handle = store.dispatch(mapAndRun('echo a'));
  const seen = [];
  dynamic.addMiddleware(() => (next) => (action) => (seen.push(action), next(action)));
  expect((await handle).stdout).toBe('a');
  expect(seen.filter(runFinished.match)).toHaveLength(1);
  expect(selectRuns(store.getState())).toMatchObject([{ status: 'succeeded', attempts: 1 }]);
});

test('one middleware is refused when it is listed twice, or put in a second store', async () => {
  const create = (...middleware) =>
    configureStore({
      reducer: { commands: commandsReducer },
      middleware: () => middleware,
      duplicateMiddlewareCheck: false,
    });
  const twice = createCommandsMiddleware().middleware;
  expect(() => create(twice, twice)).toThrow('This middleware is in a store already');
  const shared = createCommandsMiddleware().middleware;
  await create(shared).dispatch(mapAndRun('true'));
  expect(() => create(shared)).toThrow('This middleware is in a store already');
});
