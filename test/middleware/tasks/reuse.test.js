import { once } from 'node:events';
import { expect, test } from 'vitest';
import { defer } from '../../../middleware/async/deferred.js';
import { selectRuns, selectTask } from '../../../src/index.js';
import { testEngine } from '../../rig/engine.js';

const statuses = ({ tasks }) => tasks.map(({ status }) => status);

/** An engine whose list `build` counts its runs. */
function withBuild(work = () => {}, more = {}) {
  const build = { count: 0 };
  return {
    build,
    engine: testEngine({ tasks: { build: [{ task: (...args) => work(++build.count, ...args) }], ...more } }),
  };
}

test('a list runs once, however often and from wherever it is used', async () => {
  const { engine, build } = withBuild(undefined, { test: [{ use: 'build' }, 'echo tested'] });
  const adder = { task: (_, task) => task.add([{ use: 'build' }]) };
  const report = await engine.runTasks([{ use: 'test' }, { use: 'build' }, { use: 'test' }, adder]).unwrap();
  expect(statuses(report)).toEqual(['succeeded', 'skipped', 'skipped', 'succeeded']);
  expect(build.count).toBe(1);
  expect(selectRuns(engine.store.getState()).map(({ stdout }) => stdout)).toEqual(['tested\n']);
  await engine.runTasks('test').unwrap();
  expect(build.count).toBe(2);
});

test('a use that comes while the list runs waits for it', async () => {
  const events = [];
  const [started, finish] = [defer(), defer()];
  const { engine } = withBuild(() => (started.resolve(), finish.promise.then(() => events.push('built'))));
  const user = () => ({ tasks: [{ use: 'build' }, { task: () => events.push('after') }] });
  const list = engine.runTasks({ concurrent: true, tasks: [user(), user()] });
  await started.promise;
  await engine.run('true');
  finish.resolve();
  await list.unwrap();
  expect(events).toEqual(['built', 'after', 'after']);
});

test('the first use to get its turn runs the list, even if an earlier one was skipped or is slow', async () => {
  const built = defer();
  const { engine, build } = withBuild(built.resolve);
  const slow = { tasks: [{ task: () => built.promise }, { use: 'build' }] };
  await engine.runTasks({ concurrent: true, tasks: [{ use: 'build', skip: true }, slow, { use: 'build' }] }).unwrap();
  expect(build.count).toBe(1);
});

test('a failure fails every use, and only a retry runs the list again', async () => {
  const { engine, build } = withBuild((count) => {
    if (count < 3) throw new Error('broken');
  });
  const report = await engine.runTasks([{ use: 'build' }, { use: 'build' }], { onFailure: 'continue' });
  expect([statuses(report), build.count]).toEqual([['failed', 'failed'], 1]);
  await engine.runTasks([{ retry: 1, tasks: [{ use: 'build' }] }]).unwrap();
  expect(build.count).toBe(3);
});

test('a cancel ends the use that works and the one that waits', async () => {
  const started = defer();
  const { engine } = withBuild((_, __, { signal }) => (started.resolve(), once(signal, 'abort')));
  const list = engine.runTasks([{ use: 'build' }, { use: 'build' }], { concurrent: true });
  await started.promise;
  list.cancel();
  expect(statuses(await list)).toEqual(['cancelled', 'cancelled']);
});

test('a used list has its own ids, and is needed by its name', async () => {
  const order = [];
  const pair = (name) => ({
    concurrent: true,
    tasks: [
      { needs: 'first', task: () => order.push(`${name}2`) },
      { id: 'first', task: () => order.push(`${name}1`) },
    ],
  });
  const engine = testEngine({ tasks: { a: pair('a'), b: pair('b') } });
  await engine.runTasks([{ use: 'a', needs: 'b' }, { use: 'b' }], { concurrent: true }).unwrap();
  expect(order).toEqual(['b1', 'b2', 'a1', 'a2']);
});

test('two lists share one kept service', async () => {
  const done = defer();
  const db = [{ run: ['sh', '-c', 'echo up; exec cat'], ready: 'up', keep: true }];
  const engine = testEngine({ tasks: { db } });
  const list = engine.runTasks([{ use: 'db', skip: true }, { use: 'db' }, { use: 'db' }, { task: done.resolve }]);
  await done.promise;
  expect(selectRuns(engine.store.getState()).map(({ status }) => status)).toEqual(['running']);
  list.cancel();
  expect((await list).status).toBe('cancelled');
});

test('lists that all use each other in layers stay small', async () => {
  const names = Array.from({ length: 25 }, (_, index) => `list${index}`);
  const below = (index) => names.slice(index + 1).map((use) => ({ use }));
  const task = (context) => void context.count++;
  const tasks = Object.fromEntries(names.map((name, index) => [name, [...below(index), { task }]]));
  const { context } = await testEngine({ tasks })
    .runTasks('list0', { context: { count: 0 } })
    .unwrap();
  expect(context.count).toBe(25);
});

test('cycles and unknown lists are refused before anything runs', async () => {
  expect(() => testEngine({ tasks: { a: [{ use: 'b' }], b: [{ tasks: [{ use: 'a' }] }] } })).toThrow('a → b → a');
  const { engine, build } = withBuild(undefined, { self: [{ task: (_, task) => task.add([{ use: 'self' }]) }] });
  expect((await engine.runTasks([{ use: 'build' }, { use: 'biuld' }])).error.message).toContain(
    'Did you mean "build"?',
  );
  expect(build.count).toBe(0);
  expect((await engine.runTasks([{ use: 'self' }])).error.message).toContain('self → self');
});

test("a named list's record says how to run it again", async () => {
  const engine = testEngine({ tasks: { say: 'echo' } });
  const { id } = await engine.runTasks('say', { args: ['hi'] });
  expect(selectTask(engine.store.getState(), id).request).toEqual({ names: ['say'], args: ['hi'], cwd: process.cwd() });
});
