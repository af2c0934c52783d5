import { ActionCreators, instrument } from '@redux-devtools/instrument';
import { describe, expect, test } from 'vitest';
import {
  commandsReducer,
  devToolsOptions,
  mapAndRun,
  mapCommand,
  selectMappings,
  selectRun,
  selectRuns,
  selectTaskLists,
  storeSynced,
} from '../../../src/index.js';
import { testEngine, testStore } from '../../rig/engine.js';
import { createPuppet } from '../../rig/puppet.js';

function withDevTools(options) {
  const engine = testEngine({ enhancers: [instrument(undefined, options)], mappings: { command: 'echo', alias: 'e' } });
  const spawns = () => engine.history.entries().filter(({ action }) => action.type === 'RUN_STARTED').length;
  const { liftedStore } = engine.store;
  const toLatest = () =>
    liftedStore.dispatch(ActionCreators.jumpToState(liftedStore.getState().stagedActionIds.length - 1));
  return { ...engine, liftedStore, spawns, toLatest };
}

function appWithDevTools() {
  const reducer = { commands: commandsReducer, clicks: (count = 0, { type }) => count + Number(type === 'click') };
  const enhancers = (getDefault) => getDefault().concat(instrument());
  return testStore({ mappings: { command: 'echo', alias: 'e' } }, { reducer, enhancers });
}

test('jump, skip, reset and import spawn nothing', async () => {
  const { run, store, liftedStore, spawns } = withDevTools();
  await run('e a');
  const [exported, finished] = [JSON.parse(JSON.stringify(liftedStore.getState())), store.getState()];
  for (const id of exported.stagedActionIds) liftedStore.dispatch(ActionCreators.jumpToAction(id));
  for (const id of exported.stagedActionIds.slice(1)) {
    liftedStore.dispatch(ActionCreators.toggleAction(id));
    expect(liftedStore.getState().computedStates.filter(({ error }) => error)).toEqual([]);
    liftedStore.dispatch(ActionCreators.toggleAction(id));
  }
  liftedStore.dispatch(ActionCreators.reset());
  expect(selectRuns(store.getState())).toEqual([]);
  liftedStore.dispatch(ActionCreators.importState(exported));
  expect(selectRuns(store.getState())).toEqual(selectRuns(finished));
  await run('true');
  expect(spawns()).toBe(2);
});

test('a command that finishes while rewound is recorded, and one dispatched then runs once', async () => {
  const [{ run, dispatch, store, liftedStore, toLatest, spawns }, puppet] = [withDevTools(), await createPuppet()];
  const running = run(puppet.argv);
  const child = await puppet.next();
  liftedStore.dispatch(ActionCreators.jumpToState(0));
  await child.exit(3);
  await running;
  const late = await dispatch(mapAndRun('e late'));
  expect(selectRuns(store.getState())).toEqual([]);
  toLatest();
  expect(selectRun(store.getState(), running.id)).toMatchObject({ status: 'failed', exitCode: 3 });
  expect(selectRun(store.getState(), late.id).stdout).toBe('late\n');
  expect(spawns()).toBe(2);
});

test('a list goes on through a reset, with its aliases', async () => {
  const { runTasks, liftedStore } = withDevTools();
  const reset = () => void liftedStore.dispatch(ActionCreators.reset());
  const task = async (context, { run }) => void (context.said = (await run('e on')).stdout);
  expect((await runTasks([{ task: reset }, { task }]).unwrap()).context.said).toBe('on');
});

test.each([{}, { maxAge: 4 }])(
  'looking at the past is left alone, whatever is dispatched meanwhile: %j',
  async (options) => {
    const { run, dispatch, store, liftedStore, history, toLatest } = withDevTools(options);
    await run('e a');
    liftedStore.dispatch(ActionCreators.jumpToState(1));
    for (const word of ['b', 'c']) {
      dispatch({ type: 'app/other' });
      await run(['e', word]);
    }
    expect(selectRuns(store.getState()).at(2)?.status).not.toBe('succeeded');
    expect(history.entries().filter(({ action }) => storeSynced.match(action))).toEqual([]);
    toLatest();
    expect(store.getState()).toEqual(history.stateAt(history.length));
  },
);

describe.each([
  ['a skip', (ids) => ActionCreators.toggleAction(ids.at(-2))],
  ['a skip of the latest action', (ids) => ActionCreators.toggleAction(ids.at(-1))],
  ['a reset', () => ActionCreators.reset()],
])('%s shows, and the store is back in step', (_, change) => {
  test.each([
    ["the engine's", mapCommand('e')],
    ["the app's", { type: 'click' }],
  ])('at %s next action', async (_, action) => {
    const { run, dispatch, store, history } = appWithDevTools();
    const expectLive = () => expect(history.stateAt(history.length).commands);
    await run('e a');
    store.liftedStore.dispatch(change(store.liftedStore.getState().stagedActionIds));
    expectLive().not.toEqual(store.getState().commands);
    dispatch(action);
    expectLive().toEqual(store.getState().commands);
    expect(selectMappings(store.getState())).toHaveLength(1);
  });
});

test.each([0, 2])("the app's own actions do not end a look at step %i", async (index) => {
  const { run, dispatch, store, actions } = appWithDevTools();
  await run('e a');
  store.liftedStore.dispatch(ActionCreators.jumpToState(index));
  const past = store.getState();
  dispatch({ type: 'click' });
  expect([store.getState() === past, actions.filter(storeSynced.match)]).toEqual([true, []]);
});

test('devToolsOptions shows runs and tasks by id, and the reducer takes back what was shown', async () => {
  const { runTasks, store } = withDevTools();
  const list = await runTasks([{ run: 'e a' }]);
  const state = store.getState();
  const { user, tools } = devToolsOptions.stateSanitizer({ user: 'me', tools: state });
  const { runId } = list.tasks[0];
  expect([user, tools.commands.runs]).toEqual(['me', { [runId]: selectRun(state, runId) }]);
  expect(Object.keys(tools.commands.tasks)).toEqual([list.id, `${list.id}.1`]);
  expect(devToolsOptions.stateSanitizer({ user: 'me' })).toEqual({ user: 'me' });

  const imported = { commands: commandsReducer(JSON.parse(JSON.stringify(tools.commands)), { type: '@@INIT' }) };
  for (const select of [selectRuns, selectTaskLists, selectMappings]) expect(select(imported)).toEqual(select(state));
});
