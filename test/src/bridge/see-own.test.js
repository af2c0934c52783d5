import { expect, test } from 'vitest';
import { connectEngine, serveEngine } from '../../../src/bridge.js';
import { createOwnFilter } from '../../../src/bridge/host/own-changes.js';
import { initialState } from '../../../reducers/state/state.js';
import { allItems } from '../../../reducers/state/table.js';
import { mapAndRun, mapCommand, runTasks, selectPolicy, selectRuns } from '../../../src/index.js';
import { connect, PATIENTLY } from '../../rig/bridge.js';
import { testEngine } from '../../rig/engine.js';

const options = {
  mappings: [
    { command: 'echo', alias: 'say' },
    { command: 'echo', alias: 'checked', requires: 'node >=1' },
  ],
  tasks: {
    build: [{ title: 'Add', task: (context, task) => task.add([{ title: 'Added', run: ['echo', context.word] }]) }],
  },
};
const access = { allow: [{ alias: 'say', args: true }, 'checked', { tasks: 'build', context: true }], see: 'own' };

async function work(client, word) {
  await client.dispatch(mapAndRun(['say', word]));
  await client.dispatch(runTasks('build', { context: { word } }));
}

test("nothing of the host's or of another client's crosses the port", async () => {
  const engine = testEngine({ ...options, policy: { deny: ['rm'], approved: ['echo private'] } });
  const other = await connect(engine, access);
  const workElsewhere = async () => {
    await work(other.remote, 'private');
    await engine.run('cat', { input: 'private' });
    await engine.runTasks([{ title: 'private', run: 'echo private' }]);
    engine.dispatch(mapCommand('say private'));
  };
  await workElsewhere();
  const sent = [];
  const { remote } = await connect(engine, access, (message) => void sent.push(message));
  await workElsewhere();
  await work(remote, 'mine');
  expect(selectPolicy(remote.getState())).toEqual({ deny: ['rm'] });
  expect(JSON.stringify(sent)).not.toContain('private');
  expect(selectRuns(remote.getState()).map(({ stdout }) => stdout)).toEqual(['mine\n', 'mine\n']);
});

test('a client has its added tasks and its checks, live and when it connects again', async () => {
  const engine = testEngine(options);
  const { remote, port } = await connect(engine, access);
  await work(remote, 'mine');
  await remote.dispatch(mapAndRun('checked'));
  const recordsOf = (store) => [selectRuns(store.getState()), allItems(store.getState().commands.tasks)];
  const all = recordsOf((await connect(engine, {})).remote);
  expect(all[0]).toHaveLength(4);
  expect(all[1].map(({ title }) => title)).toContain('Added');
  expect(recordsOf(remote)).toEqual(all);
  expect(recordsOf(await connectEngine(port, PATIENTLY))).toEqual(all);
  expect(recordsOf((await connect(engine, access)).remote)).toEqual([[], []]);
});

test('problems, and fields and changes of unknown kinds, are dropped', () => {
  const filter = createOwnFilter(
    () => true,
    () => initialState,
  );
  const set = { buffering: true, problems: [{ message: 'private' }], later: 1 };
  expect(
    filter([
      { op: 'later', id: 'a' },
      { op: 'engine', set },
    ]),
  ).toEqual([{ op: 'engine', set: { buffering: true } }]);
});

test('a mistyped `see` is refused', () => {
  expect(() => serveEngine(testEngine(), {}, { see: 'mine' })).toThrow('access.see');
});
