import { expect, test } from 'vitest';
import {
  discardBuffer,
  mapAndRun,
  releaseBuffer,
  selectHeldRuns,
  selectIsBuffering,
  selectRun,
  setMappings,
  startBuffer,
} from '../../../src/index.js';
import { testEngine, testStore } from '../../rig/engine.js';

const statuses = ({ store }, handles) => handles.map(({ id }) => selectRun(store.getState(), id).status);

test('a held run is in the store, and keeps its words when the mappings change', async () => {
  const engine = testEngine({ startBuffered: true, mappings: { command: 'echo old', alias: 'e' } });
  expect(selectIsBuffering(engine.store.getState())).toBe(true);
  const held = engine.dispatch(mapAndRun('e'));
  engine.dispatch(setMappings({ command: 'echo new', alias: 'e' }));
  expect(selectHeldRuns(engine.store.getState())).toMatchObject([{ id: held.id, command: 'echo old' }]);
  engine.dispatch(releaseBuffer());
  expect(selectIsBuffering(engine.store.getState())).toBe(false);
  expect((await held).stdout).toBe('old');
  expect((await engine.run('e')).stdout).toBe('new');
});

test('release and discard by id touch only those runs', async () => {
  const engine = testEngine({ startBuffered: true });
  const handles = ['a', 'b', 'c'].map((word) => engine.run(['echo', word]));
  engine.dispatch(discardBuffer([handles[0].id]));
  engine.dispatch(releaseBuffer([handles[2].id]));
  await handles[2];
  expect(statuses(engine, handles)).toEqual(['cancelled', 'held', 'succeeded']);
  engine.dispatch(discardBuffer());
  expect(await handles[1]).toMatchObject({ status: 'cancelled', attempts: 0 });
  expect(selectIsBuffering(engine.store.getState())).toBe(true);
});

test.each([
  ['a run', 'echo yes', { hold: true }],
  ['a mapping', 'approve', undefined],
  ['a mapping, whatever the run says', 'approve', { hold: false }],
  ['one stage of a pipeline', 'approve | cat', undefined],
])('hold on %s waits to be named', async (_, command, options) => {
  const engine = testEngine({ mappings: { command: 'echo yes', alias: 'approve', hold: true } });
  const handle = engine.run(command, options);
  engine.dispatch(releaseBuffer());
  await engine.run('true');
  expect(statuses(engine, [handle])).toEqual(['held']);
  engine.dispatch(releaseBuffer([handle.id]));
  expect((await handle).stdout).toBe('yes');
});

test('a subscriber can approve a run the moment that it sees it', async () => {
  const { store, run } = testEngine();
  store.subscribe(() => {
    const [held] = selectHeldRuns(store.getState());
    if (held && !approved) store.dispatch(releaseBuffer((approved = held.id)));
  });
  let approved;
  expect((await run('true', { hold: true })).status).toBe('succeeded');
});

test('a run dispatched during a release shows as held if buffering restarts', async () => {
  const app = testStore({ startBuffered: true });
  const handles = [app.run('true'), app.run('true')];
  const stop = app.store.subscribe(() => {
    if (statuses(app, handles)[0] !== 'queued') return;
    stop();
    handles.push(app.run('true'));
    app.dispatch(startBuffer());
  });
  app.dispatch(releaseBuffer());
  await handles[0];
  expect(statuses(app, handles)).toEqual(['succeeded', 'held', 'held']);
  app.dispatch(releaseBuffer());
  await Promise.all(handles);
  const requests = app.actions.filter(({ type }) => type === 'EXEC_REQUEST');
  expect(requests.map(({ payload }) => payload.id)).toEqual(handles.map(({ id }) => id));
});
