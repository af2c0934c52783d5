import { ActionCreators, instrument } from '@redux-devtools/instrument';
import { expect, test } from 'vitest';
import { mapAndRun, selectRun, selectRuns } from '../../../src/index.js';
import { testEngine } from '../../rig/engine.js';
import { createPuppet } from '../../rig/puppet.js';

function withDevTools() {
  const engine = testEngine({ enhancers: [instrument()], mappings: { command: 'echo', alias: 'e' } });
  const spawns = () => engine.history.entries().filter(({ action }) => action.type === 'RUN_STARTED').length;
  const { liftedStore } = engine.store;
  const toLatest = () =>
    liftedStore.dispatch(ActionCreators.jumpToState(liftedStore.getState().stagedActionIds.length - 1));
  return { ...engine, liftedStore, spawns, toLatest };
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
