import { expect, onTestFinished, test, vi } from 'vitest';
import {
  commandsReducer,
  discardBuffer,
  localRunner,
  mapAndRun,
  selectHeldRuns,
  selectProblems,
  selectRun,
  selectRuns,
} from '../../../src/index.js';
import { gitMappings, gitRepository, hostProgram, node, testEngine, testStore, until } from '../../rig/engine.js';
import { startHost } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

test.each([
  ['createEngine', (options) => testEngine(options)],
  ["an app's store", (options) => testStore(options)],
  ["an app's store, under another key", (options) => testStore(options, { key: 'jobs' })],
])('g s gives git’s output on the handle and in the store: %s', async (_, make) => {
  const { store, dispatch } = make({ mappings: gitMappings, defaults: { cwd: gitRepository() } });
  const result = await dispatch({ type: 'MAP_AND_RUN', payload: { command: 'g s' } });
  expect(result).toMatchObject({ status: 'succeeded', command: 'git status --short', stdout: '?? new.txt' });
  expect(selectRun(store.getState(), result.id)).toMatchObject({ typed: 'g s', exitCode: 0, stdout: '?? new.txt\n' });
});

test('actions and state are plain JSON, without the inherited environment, and the checks print nothing', async () => {
  const printed = [vi.spyOn(console, 'error'), vi.spyOn(console, 'warn')];
  vi.stubEnv('INHERITED', 'from-the-host');
  onTestFinished(() => void (vi.restoreAllMocks(), vi.unstubAllEnvs()));
  const { store, run, actions } = testStore();
  await Promise.all([
    run('cat', { input: Buffer.from('a'), cancelSignal: new AbortController().signal, log() {}, cwd: undefined }),
    run('false', { retry: 1, env: { GONE: undefined } }),
    run('no-such-program'),
    run(null),
  ]);
  const all = { actions, state: store.getState() };
  expect(JSON.parse(JSON.stringify(all))).toStrictEqual(all);
  expect(JSON.stringify(all)).not.toContain('from-the-host');
  expect(printed.flatMap(({ mock }) => mock.calls).filter(([text]) => !/ took \d+ms/.test(text))).toEqual([]);
});

test('a job carries what the run sets, and leaves the inherited environment to its runner', async () => {
  const [inner, stages] = [localRunner(), []];
  const start = (job, emit) => (stages.push(...job.stages), inner.start(job, emit));
  const { run } = testEngine({ runner: { ...inner, start } });
  const { id, stdout } = await run(['sh', '-c', 'echo "$A $PATH"'], { env: { A: '1' } });
  expect(stdout).toBe(`1 ${process.env.PATH}`);
  expect(stages.map(({ env, extendEnv }) => [env, extendEnv])).toEqual([[{ A: '1', CMDUX_RUN_ID: id }, true]]);
});

test('a record is frozen throughout, so that no reader can change the past', async () => {
  const { store, run } = testEngine();
  const { id } = await run('false', { env: { A: '1' } });
  const record = selectRun(store.getState(), id);
  const parts = [record, record.stages[0].argv, record.options.env, record.pids, record.error];
  expect(parts.filter((part) => !part || !Object.isFrozen(part))).toEqual([]);
});

test('the reducer alone rebuilds the same state from the actions', async () => {
  const { store, run, actions } = testStore({ mappings: gitMappings });
  await Promise.all([run('g --version'), run('false'), run('a && b')]);
  expect(actions.reduce(commandsReducer, undefined)).toEqual(store.getState().commands);
});

test('every request ends once when a subscriber throws at every action', async () => {
  // The toolkit's batching would call the subscriber from a timer, where its throw is the app's to catch.
  const enhancers = (getDefault) => getDefault({ autoBatch: false });
  const { store, run, dispatch, close, actions } = testStore({}, { enhancers });
  store.subscribe(() => JSON.parse('{'));
  const handles = [run('echo a'), dispatch(mapAndRun('true', { hold: true })), run('true', { hold: true }), run('')];
  dispatch(discardBuffer([handles[1].id]));
  await handles[0];
  await close();
  const statuses = (await Promise.all(handles)).map(({ status }) => status);
  expect(statuses).toEqual(['succeeded', 'cancelled', 'cancelled', 'failed']);
  const ends = actions.filter(({ type }) => type === 'RUN_FINISHED').map(({ payload }) => payload.id);
  expect(ends.toSorted()).toEqual(handles.map(({ id }) => id));
  expect(selectProblems(store.getState())).toMatchObject([{ code: 'APP_ERROR' }]);
});

test('a run ends when a middleware before ours throws', async () => {
  const faulty = () => (next) => (action) => (action.type === 'EXEC_REQUEST' ? JSON.parse('{') : next(action));
  expect((await testStore({}, { before: [faulty] }).run('echo a')).stdout).toBe('a');
});

test('scheduling does not rest on getState()', async () => {
  let past;
  const rewound = (createStore) => (reducer) => {
    const store = createStore(reducer);
    return { ...store, getState: () => past ?? store.getState() };
  };
  const { store, run } = testStore({ concurrency: 1 }, { enhancers: (getDefault) => getDefault().concat(rewound) });
  await run('true');
  past = store.getState();
  const results = await Promise.all([run('echo a'), run('echo b')]);
  expect(results.map(({ stdout }) => stdout)).toEqual(['a', 'b']);
});

test('an EXEC_REQUEST that is dispatched again spawns nothing', async () => {
  const puppet = await createPuppet();
  const { run, dispatch, actions } = testStore();
  const handle = run(puppet.argv);
  const child = await puppet.next();
  dispatch(actions.find(({ type }) => type === 'EXEC_REQUEST'));
  await child.exit();
  await handle;
  expect(actions.filter(({ type }) => type === 'RUN_STARTED')).toHaveLength(1);
});

test('runs in a preloaded state read as interrupted', async () => {
  const earlier = testEngine({ startBuffered: true });
  earlier.run('true');
  const { store, run } = testStore({}, { preloadedState: JSON.parse(JSON.stringify(earlier.store.getState())) });
  await run('true');
  expect(selectRuns(store.getState()).map(({ status }) => status)).toEqual(['interrupted', 'succeeded']);
});

test('the state keeps the latest 1,000 finished runs, and every pending one', async () => {
  const { store, run } = testEngine();
  const held = run('true', { hold: true });
  const handles = Array.from({ length: 1200 }, () => run(''));
  expect(selectRuns(store.getState()).map(({ id }) => id)).toEqual([held, ...handles.slice(200)].map(({ id }) => id));
});

test('selectors are memoised', async () => {
  const { store, run } = testEngine();
  run('true', { hold: true });
  const [held, runs] = [selectHeldRuns(store.getState()), selectRuns(store.getState())];
  expect(selectRuns({ ...store.getState() })).toBe(runs);
  await run('true');
  expect(selectHeldRuns(store.getState())).toBe(held);
});

test('output is whole on the handle, short in the state, and batched in flagged actions', async () => {
  const { store, run, actions } = testStore();
  const result = await run(node('process.stdout.write("😀line\\n".repeat(1e6) + "end")'));
  expect(result.stdout).toHaveLength(7e6 + 3);
  const { stdout } = selectRun(store.getState(), result.id);
  expect(stdout.length).toBeLessThanOrEqual(4096);
  expect(result.stdout.endsWith(stdout) && stdout.isWellFormed()).toBe(true);
  const outputs = actions.filter(({ type }) => type === 'RUN_OUTPUT');
  const texts = outputs.map(({ payload }) => payload.chunks[0].text);
  expect(outputs.every(({ meta }) => meta.RTK_autoBatch)).toBe(true);
  expect(texts.every((text) => text.length <= 65_536 && text.isWellFormed())).toBe(true);
  // How much is skipped depends on how fast it came. The budget's own test, on a clock of its own, checks the amount.
  const skipped = outputs.reduce((sum, { payload }) => sum + (payload.skipped ?? 0), 0);
  expect(texts.join('').length + skipped).toBe(result.stdout.length);
});

test.each(['{}', '{ runner: helperRunner() }'])('an idle host exits by itself, in silence: %s', async (options) => {
  const host = startHost(
    hostProgram(`const engine = createEngine(${options});
      engine.run('true', { hold: true });
      const cancelSignal = new AbortController().signal;
      Promise.all(Array.from({ length: 20 }, () => engine.run('false', { timeout: 1e9, cancelSignal })))
        .then(() => console.log('done'));`),
  );
  expect(await host.nextLine()).toBe('done');
  expect(await host.exited).toEqual({ exitCode: 0, signal: null, stderr: '' });
});

test('logs when asked to', async () => {
  const host = startHost(
    hostProgram(`const { run } = createEngine();
      run('echo a', { prefix: '[x]' }).then(() => run('echo b', { verbose: true }));`),
    { env: { ...process.env, NODE_DEBUG: 'cmdux' } },
  );
  expect(await host.nextLine()).toBe('[x] a');
  const lines = (await host.exited).stderr.split('\n');
  expect(lines.filter((line) => line.startsWith('[')).join('\n')).toMatch(
    /^\S+ \$ echo b\n\S+ +b\n\S+ succeeded in \d+ ms$/,
  );
  expect(lines.filter((line) => /^CMDUX \d+: RUN_FINISHED/.test(line))).toHaveLength(2);
});

test('a subscriber that throws at output, which it hears of later, is only reported', async () => {
  const [{ store, run }, puppet] = [testEngine(), await createPuppet()];
  const handle = run(puppet.argv);
  const child = await puppet.next();
  const reported = until(store, (state) => selectProblems(state)[0]);
  store.subscribe(() => selectRun(store.getState(), handle.id).stdout && JSON.parse('{'));
  await child.print('a');
  expect((await reported).code).toBe('APP_ERROR');
});

test('a later middleware that cancels before it passes the request on leaves the store right', async () => {
  const veto = (api) => (next) => (action) => {
    if (action.type === 'MAP_AND_RUN') api.dispatch({ type: 'CANCEL_RUN', payload: { id: action.meta.id } });
    return next(action);
  };
  const { run, store } = testStore({}, { after: [veto] });
  expect([(await run('true')).status, selectRuns(store.getState())[0].status]).toEqual(['cancelled', 'cancelled']);
});
