import { ActionCreators, instrument } from '@redux-devtools/instrument';
import { combineReducers, configureStore } from '@reduxjs/toolkit';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import {
  cancelRun,
  commandsReducer,
  createCommandsMiddleware,
  discardBuffer,
  localRunner,
  releaseBuffer,
  selectMappings,
  selectRun,
  selectRuns,
  setMappings,
  startBuffer,
} from '../../src/index.js';
import saved from '../fixtures/released-state.json';

const LIMIT = 2;
const numRuns = Number(process.env.PROPERTY_RUNS ?? 150);
// The guard against hangs grows with the work.
vi.setConfig({ testTimeout: numRuns * 2000 + 60_000 });
const index = fc.nat(20);
const step = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.tuple(
      fc.constant('run'),
      fc.constantFrom('say', 'say', 'cat', 'false', 'bad &'),
      fc.constantFrom(false, false, true),
    ),
  },
  { weight: 3, arbitrary: fc.tuple(fc.constantFrom('tick', 'await'), index) },
  { weight: 4, arbitrary: fc.tuple(fc.constantFrom('releaseOne', 'discardOne', 'cancel', 'travel'), index) },
  { weight: 4, arbitrary: fc.tuple(fc.constantFrom('hold', 'release', 'release', 'discard', 'remap')) },
  { weight: 3, arbitrary: fc.tuple(fc.constantFrom('rehydrate', 'logout', 'throwOnce', 'present')) },
  { weight: 1, arbitrary: fc.tuple(fc.constantFrom('close', 'tick', 'tick')) },
);

/** Plays steps against real processes, beside a model of which requests are held. Some steps run inside a subscriber. */
async function play(steps) {
  const inner = localRunner();
  const [requests, faults] = [[], []];
  const model = { buffering: false, closed: false, word: 0, willThrow: false, isInPast: false };
  let alive = 0;
  const runner = {
    ...inner,
    start(job, emit) {
      const request = requests.find(({ handle }) => handle.id === job.id);
      if (request.held || request.spawns++ > 0 || ++alive > LIMIT) faults.push({ ...request, alive });
      return inner.start(job, (event) => (event.type === 'ended' && alive--, emit(event)));
    },
  };
  const mappings = () => ({ alias: 'say', command: `echo ${model.word}` });
  const engine = createCommandsMiddleware({ runner, concurrency: LIMIT, mappings: mappings() });
  const combined = combineReducers({ commands: commandsReducer });
  const reducer = (state, action) => {
    if (model.willThrow && action.meta?.cmdux) {
      model.willThrow = false;
      throw new Error('A fault in the app.');
    }
    return action.type === 'persist/REHYDRATE'
      ? action.payload
      : combined(action.type === 'logout' ? undefined : state, action);
  };
  const store = configureStore({
    reducer,
    middleware: () => [engine.middleware],
    enhancers: (getDefault) => getDefault({ autoBatch: false }).concat(instrument()),
  });
  const [{ history }, { dispatch }] = [engine, store];
  const pick = (at) => requests[at % requests.length] ?? { handle: { id: 'none' } };
  const drop = (request) => (request.dropped ||= request.held);

  const acts = {
    run(command, hold) {
      // `cat` waits on its stdin until something ends it.
      const handle = engine.run(command, { hold, ...(command === 'cat' && { stdin: 'pipe' }) });
      requests.push({
        handle,
        command,
        hold,
        word: model.word,
        held: hold || model.buffering || model.closed,
        spawns: 0,
      });
    },
    hold: () => ((model.buffering = true), dispatch(startBuffer())),
    release() {
      model.buffering = false;
      for (const request of requests) request.held &&= request.hold || request.dropped || model.closed;
      dispatch(releaseBuffer());
    },
    releaseOne: (at) => (
      (pick(at).held &&= pick(at).dropped || model.closed),
      dispatch(releaseBuffer(pick(at).handle.id))
    ),
    discard: () => (requests.forEach(drop), dispatch(discardBuffer())),
    discardOne: (at) => (drop(pick(at)), dispatch(discardBuffer(pick(at).handle.id))),
    cancel: (at) => (drop(pick(at)), dispatch(cancelRun(pick(at).handle.id))),
    remap: () => (model.word++, dispatch(setMappings(mappings()))),
    travel(at) {
      history.diff(1 + (at % history.length));
      model.isInPast = true;
      store.liftedStore.dispatch(ActionCreators.jumpToState(at % store.liftedStore.getState().stagedActionIds.length));
    },
    present() {
      model.isInPast = false;
      store.liftedStore.dispatch(ActionCreators.jumpToState(store.liftedStore.getState().stagedActionIds.length - 1));
      // What the app did while DevTools showed the past is noticed at the engine's next action.
      dispatch(cancelRun('none'));
    },
    rehydrate: () => dispatch({ type: 'persist/REHYDRATE', payload: saved }),
    logout() {
      for (const request of requests) request.mayBeForgotten = true;
      dispatch({ type: 'logout' });
    },
    throwOnce: () => void (model.willThrow = true),
    close: () => ((model.closed = true), engine.close()),
    tick: () => new Promise((resolve) => setImmediate(resolve)),
    await(at) {
      for (const { command, handle } of requests) if (command === 'cat') handle.stdin.end();
      return pick(at).held ? undefined : pick(at).handle;
    },
  };

  const expectInStep = () => {
    if (!model.isInPast) expect(store.getState()).toEqual(history.stateAt(history.length));
  };

  for (const [[name, ...args], inSubscriber] of steps) {
    if (!inSubscriber || name === 'await' || name === 'travel' || name === 'present') {
      await acts[name](...args);
      expectInStep();
      continue;
    }
    const stop = store.subscribe(() => (stop(), acts[name](...args)));
    dispatch(cancelRun('none'));
    await null;
    stop();
    expectInStep();
  }
  await acts.close();

  const results = await Promise.all(requests.map(({ handle }) => handle));
  const actions = history.entries().map(({ action }) => action);
  const ends = actions.filter(({ type }) => type === 'RUN_FINISHED').map(({ payload }) => payload.id);
  expect([faults, alive]).toEqual([[], 0]);
  expect(ends.toSorted()).toEqual(results.map(({ id }) => id).toSorted());

  acts.present();
  expect(
    history
      .entries()
      .map(({ action }) => action)
      .reduce(commandsReducer, undefined),
  ).toEqual(store.getState().commands);
  expect(selectMappings(store.getState())).toEqual([mappings()]);
  expect(selectRuns(store.getState()).filter(({ finishedAt }) => finishedAt === undefined)).toEqual([]);
  expect(selectRuns(history.stateAt(history.length))).toEqual(selectRuns(store.getState()));
  results.forEach(({ id, status, stdout }, at) => {
    const { command, word, held, mayBeForgotten } = requests[at];
    const record = selectRun(store.getState(), id);
    if (record || !mayBeForgotten) expect(record.status).toBe(status);
    if (held && command !== 'bad &') expect(status).toBe('cancelled');
    if (command === 'say' && status === 'succeeded') expect(stdout).toBe(String(word));
  });
  return results.filter(({ attempts }) => attempts > 0).length;
}

test('in any order: each request ends once, none spawns twice, held or past the limit, and replay equals the state', async () => {
  let spawned = 0;
  const steps = fc.array(fc.tuple(step, fc.boolean()), { maxLength: 40, size: 'max' });
  await fc.assert(
    fc.asyncProperty(steps, async (each) => void (spawned += await play(each))),
    { seed: 9, numRuns },
  );
  expect(spawned).toBeGreaterThan(numRuns / 2);
});
