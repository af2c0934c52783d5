import { once } from 'node:events';
import { Readable } from 'node:stream';
import { Observable, of } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { defer } from '../../../middleware/async/deferred.js';
import {
  discardBuffer,
  releaseBuffer,
  runTasks,
  selectHeldRuns,
  selectProblems,
  selectRuns,
  selectTask,
  selectTaskLists,
} from '../../../src/index.js';
import { testEngine, testStore, until } from '../../rig/engine.js';
import { isAlive } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

const statuses = ({ tasks }) => tasks.map((task) => (task.tasks ? [task.status, statuses(task)] : task.status));
const fail = (message) => () => {
  throw new Error(message);
};
const untilAborted = (_, task) => once(task.signal, 'abort').then(() => task.signal.throwIfAborted());
const run = (tasks, options) => testEngine().runTasks(tasks, options);

test('commands, functions and groups share a context, and give a report', async () => {
  const engine = testEngine({ mappings: { command: 'echo', alias: 'e' } });
  const report = await engine
    .runTasks(
      [
        { title: 'Checks', concurrent: true, tasks: [{ id: 'lint', run: 'e lint' }, { run: ['e', 'types'] }] },
        {
          title: 'Version',
          task: async (context, task) => void (context.sha = (await task.run('e abc').unwrap()).stdout),
        },
        { title: 'Publish', run: 'false', skip: (context) => context.dry && 'Dry run' },
        { title: 'Hidden', run: 'false', enabled: async (context) => !context.sha },
      ],
      { context: { dry: true } },
    )
    .unwrap();
  expect(report).toMatchObject({
    status: 'succeeded',
    context: { dry: true, sha: 'abc' },
    tasks: [
      { title: 'Checks', tasks: [{ id: 'lint', title: 'e lint', status: 'succeeded' }, { title: 'e types' }] },
      { status: 'succeeded' },
      { status: 'skipped', reason: 'Dry run' },
      { status: 'disabled' },
    ],
  });
  const state = engine.store.getState();
  expect(selectTaskLists(state)).toMatchObject([{ id: report.id, status: 'succeeded' }]);
  expect(selectRuns(state).map(({ task }) => selectTask(state, task).title)).toEqual(['e lint', 'e types', 'Version']);
});

test('plain lists are dispatched, named ones may hold functions, and all that is recorded is JSON', async () => {
  const { dispatch, actions, store } = testStore({
    tasks: { greet: [{ task: (context) => void context.names.push('b') }] },
  });
  expect((await dispatch({ type: 'RUN_TASKS', payload: [{ run: 'true' }] })).status).toBe('succeeded');
  expect((await dispatch(runTasks('greet', { context: { names: ['a'] } }))).context).toEqual({ names: ['a', 'b'] });
  expect((await dispatch(runTasks('gret'))).error.message).toContain('Did you mean "greet"?');
  const all = { actions, state: store.getState() };
  expect(JSON.parse(JSON.stringify(all))).toStrictEqual(all);
});

const cyclic = { tasks: [] };
cyclic.tasks.push(cyclic);
test.each([
  [[{ run: 'true' }, { title: 'x' }], 'tasks[1] must have exactly one of run, task, tasks and use'],
  [[{ run: 'true' }, { run: 'true', retyr: 1 }], 'tasks[1].retyr is not known. Did you mean "retry"?'],
  [[{ run: 'true' }, { task() {}, ready: 80 }], 'goes only with run'],
  [[{ run: 'true' }, { retry: 1, tasks: [{ run: 'true', needs: 'x' }] }], 'needs "x"'],
  [[cyclic], 'nested up to 32 deep'],
  [undefined, 'tasks is missing'],
])('a bad list fails before anything runs: %#', async (tasks, message) => {
  const engine = testEngine();
  await expect(engine.runTasks(tasks).unwrap()).rejects.toThrow(message);
  expect(selectRuns(engine.store.getState())).toEqual([]);
});

test('a task starts the moment that its needs succeed', async () => {
  const slow = defer();
  const tasks = [
    { id: 'slow', task: () => slow.promise },
    { needs: 'quick', task: () => slow.resolve() },
    { id: 'quick', run: 'true' },
  ];
  expect((await run(tasks, { concurrent: true })).status).toBe('succeeded');
});

test('in order, a need moves up to before its dependant', async () => {
  const note = (id, needs) => ({ id, needs, task: ({ order }) => void order.push(id) });
  const { context } = await run([note('a'), note('b', 'd'), note('c'), note('d')], { context: { order: [] } });
  expect(context.order).toEqual(['a', 'd', 'b', 'c']);
});

test('`enabled: false` shows from the start, and order and needs still pass through the task', async () => {
  const [engine, gate, changes] = [testEngine(), defer(), []];
  const handle = engine.runTasks(
    [
      { id: 'first', task: () => gate.promise },
      { id: 'off', needs: 'first', enabled: false, run: 'false' },
      { enabled: false, tasks: [{ run: 'false' }] },
      { needs: 'off', task() {} },
      { task() {} },
    ],
    { onFailure: 'continue', renderer: () => ({ update: (changed) => changes.push(...changed) }) },
  );
  await until(engine.store, (state) => selectTask(state, `${handle.id}.1`).status === 'running');
  expect(changes.slice(2, 7).map(({ status }) => status)).toEqual([...Array(3).fill('disabled'), 'waiting', 'waiting']);
  gate.resolve(Promise.reject(new Error('broke')));
  const report = await handle;
  expect(statuses(report)).toEqual(['failed', 'disabled', ['disabled', ['disabled']], 'blocked', 'succeeded']);
  expect(report.tasks[3].reason).toBe('first failed.');
  expect(changes.filter(({ status }) => status === 'disabled')).toHaveLength(3);
  expect(selectRuns(engine.store.getState())).toEqual([]);
});

describe('after a failure', () => {
  const list = (sibling) => [
    { id: 'bad', task: fail('broke') },
    { task: sibling },
    { needs: 'bad', run: 'true' },
    { run: 'true' },
  ];
  const outlast = () => new Promise((resolve) => setImmediate(resolve));

  test.each([
    [undefined, untilAborted, ['failed', 'cancelled', 'blocked', 'cancelled']],
    ['finish', outlast, ['failed', 'succeeded', 'blocked', 'cancelled']],
    ['continue', outlast, ['failed', 'succeeded', 'blocked', 'succeeded']],
  ])('onFailure %s', async (onFailure, sibling, expected) => {
    const report = await run(list(sibling), { concurrent: 2, onFailure });
    expect(statuses(report)).toEqual(expected);
    expect(report).toMatchObject({ status: 'failed', error: { code: 'TASK_FAILED', message: 'bad: broke' } });
    expect(report.tasks[2].reason).toBe('bad failed.');
  });

  test('every error is reported, but not an allowed one', async () => {
    const { error } = await run(
      [
        { title: 'G', tasks: [{ run: 'false' }, { title: 'S', run: 'true', skip: fail('no answer') }] },
        { run: 'no-such', allowFailure: true },
      ],
      { onFailure: 'continue' },
    );
    expect(error.message).toBe('G › false: `false` exited with code 1.\nG › S: no answer');
  });

  test('a chain of 20,000 is blocked without recursion', async () => {
    const chain = Array.from({ length: 20_000 }, (_, at) => ({
      id: `t${at}`,
      needs: at ? `t${at - 1}` : [],
      task: fail('no'),
    }));
    expect((await run(chain, { concurrent: true, onFailure: 'continue' })).tasks.at(-1).status).toBe('blocked');
  });

  test('retry, then rollback, then clean-up', async () => {
    const log = [];
    const report = await run([
      { task: (_, task) => fail('no')(log.push(task.attempt)), retry: 2, rollback: () => void log.push('undo') },
      { run: 'true', rollback: () => void log.push('never began') },
      { always: true, task: () => void log.push('clean') },
    ]);
    expect(log).toEqual([1, 2, 3, 'undo', 'clean']);
    expect(report.tasks[0]).toMatchObject({ status: 'failed', rollback: 'succeeded' });
  });

  test('a rollback that fails is reported too', async () => {
    const { error } = await run([{ title: 'P', run: 'false', rollback: 'sh -c "exit 9"' }]);
    expect(error.message).toMatch(/^P: .*code 1\.\nP, rolling back: .*code 9\.$/);
  });

  test('a group is tried again with fresh members', async () => {
    let tries = 0;
    const report = await run([{ retry: 1, tasks: [{ run: 'true' }, { task: () => ++tries < 2 && fail('flaky')() }] }]);
    expect(statuses(report)).toEqual([['succeeded', ['succeeded', 'failed', 'succeeded', 'succeeded']]]);
  });

  test.each([
    ['a command', { run: 'sleep 600' }],
    ['a function', { task: untilAborted }],
    ['a function that ignores its signal', { task: () => new Promise(() => {}) }],
    ['a group', { tasks: [{ run: 'sleep 600' }] }],
  ])('the timeout of %s', async (_, task) => {
    const report = await run([{ ...task, timeout: 20 }]);
    expect(report).toMatchObject({ status: 'failed', tasks: [{ status: 'failed', error: { code: 'TIMEOUT' } }] });
  });
});

test.each([
  ['cancel', (handle) => handle.cancel()],
  ['close', (_, engine) => engine.close()],
])('%s ends the command, and lets rollback and clean-up run', async (_, stop) => {
  const [engine, puppet] = [testEngine(), await createPuppet()];
  const handle = engine.runTasks([
    { run: puppet.argv, rollback: 'echo undone' },
    { run: 'true' },
    { run: 'echo clean', always: true },
  ]);
  const child = await puppet.next();
  await stop(handle, engine);
  const report = await handle;
  expect([report.status, ...statuses(report)]).toEqual(['cancelled', 'cancelled', 'cancelled', 'succeeded']);
  expect(selectRuns(engine.store.getState()).map(({ stdout }) => stdout)).toEqual(['', 'undone\n', 'clean\n']);
  expect(isAlive(child.pid)).toBe(false);
});

test('a forced close cuts clean-up short, and later lists are cancelled', async () => {
  const [engine, puppet] = [testEngine(), await createPuppet()];
  const handle = engine.runTasks([
    { run: puppet.argv, always: true },
    { task: fail('ran'), always: true },
  ]);
  await (await puppet.next()).ignore('SIGTERM');
  void engine.close();
  await engine.close({ force: true });
  expect(statuses(await handle)).toEqual(['cancelled', 'cancelled']);
  expect(statuses(await engine.runTasks([{ task: fail('ran') }]))).toEqual(['cancelled']);
});

describe('a function', () => {
  test.each([
    ['an Observable', () => of('one', 'two')],
    ['a stream', () => Readable.from([Buffer.from('one\nt'), Buffer.from('wo')])],
    [
      'an async iterable',
      async function* () {
        yield* ['one', 'two'];
      },
    ],
    ['a promise of one', async () => of('two')],
  ])('may return %s, whose latest line is shown', async (_, task) => {
    const engine = testEngine();
    const { id } = await engine.runTasks([{ task }]).unwrap();
    expect(selectTask(engine.store.getState(), `${id}.1`).output).toBe('two');
  });

  test('is unsubscribed from on cancel', async () => {
    const [subscribed, left] = [defer(), defer()];
    const handle = run([{ task: () => new Observable(() => (subscribed.resolve(), left.resolve)) }]);
    await subscribed.promise;
    handle.cancel();
    await left.promise;
    expect(statuses(await handle)).toEqual(['cancelled']);
  });

  test('sets its title, and skips itself', async () => {
    const { tasks } = await run([{ task: (_, task) => ((task.title = 'Renamed'), task.skip('Nothing to do')) }]);
    expect(tasks).toMatchObject([{ title: 'Renamed', status: 'skipped', reason: 'Nothing to do' }]);
  });

  test('fails with a run that it returns, but may judge one that it awaits', async () => {
    const judging = async (_, task) => void (await task.run('false'));
    const report = await run([{ task: judging }, { task: (_, task) => task.run('false') }]);
    expect(statuses(report)).toEqual(['succeeded', 'failed']);
  });

  test('adds subtasks, which it waits for and fails with', async () => {
    const task = (_, { add }) => {
      add([{ task: (context) => void (context.seen = true) }]);
      add([{ title: 'Inner', task: fail('broke') }]);
      add([{ run: 'true' }]);
    };
    const report = await run([{ title: 'Outer', task }]);
    expect(statuses(report)).toEqual([['failed', ['succeeded', 'failed', 'cancelled']]]);
    expect(report).toMatchObject({ context: { seen: true }, error: { message: 'Outer › Inner: broke' } });
  });
});

test('hold on a command holds its run, and on anything else the task', async () => {
  const { store, dispatch, runTasks } = testEngine();
  const handle = runTasks([
    { run: 'true', hold: true },
    { task() {}, hold: true },
    { tasks: [{ run: 'true' }], hold: true },
  ]);
  const held = (index) => until(store, (state) => selectTask(state, `${handle.id}.${index}`).status === 'held');
  dispatch(releaseBuffer((await until(store, (state) => selectHeldRuns(state)[0])).id));
  await held(2);
  dispatch(releaseBuffer(`${handle.id}.2`));
  await held(3);
  dispatch(discardBuffer([`${handle.id}.3`]));
  expect(statuses(await handle)).toEqual(['succeeded', 'succeeded', ['cancelled', ['cancelled']]]);
});

test('a renderer sees each change in order, and one that throws is only reported', async () => {
  const [engine, seen] = [testEngine(), []];
  const renderer = () => ({
    update: (changed) => seen.push(...changed.map(({ title, status }) => `${title} ${status}`)),
    end: fail('oops'),
  });
  await engine.runTasks([{ title: 'A', task() {} }], { renderer }).unwrap();
  expect(seen).toEqual(['Tasks running', 'A waiting', 'A running', 'A succeeded', 'Tasks succeeded']);
  expect(selectProblems(engine.store.getState())[0].message).toContain('oops');
});

test('the state keeps the latest 50 lists', async () => {
  const engine = testEngine();
  const ids = [];
  for (let count = 0; count < 52; count++)
    ids.push((await engine.runTasks([{ task: (_, { add }) => add([{ task() {} }]) }])).id);
  expect(selectTaskLists(engine.store.getState()).map(({ id }) => id)).toEqual(ids.slice(2));
  expect(JSON.stringify(engine.store.getState().commands.tasks).match(/"title"/g)).toHaveLength(150);
});

test('a function that was left behind can start nothing more', async () => {
  let controls;
  await run([{ task: (_, task) => void (controls = task).add([]) }]).unwrap();
  expect(await controls.run('true')).toMatchObject({ status: 'cancelled', attempts: 0 });
  await expect(controls.add([{ run: 'true' }])).rejects.toThrow('has ended');
});

test('a command that was not found has nothing to roll back', async () => {
  expect((await run([{ run: 'no-such-program', rollback: 'true' }])).tasks[0]).not.toHaveProperty('rollback');
});

test('clean-up can check its requirements while the engine closes', async () => {
  const [engine, puppet] = [
    testEngine({ mappings: { alias: 't', command: 'true', requires: 'git >=2' } }),
    await createPuppet(),
  ];
  const handle = engine.runTasks([{ run: puppet.argv }, { run: 't', always: true }]);
  await puppet.next();
  await engine.close();
  expect(statuses(await handle)).toEqual(['cancelled', 'succeeded']);
});
