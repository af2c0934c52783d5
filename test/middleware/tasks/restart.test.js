import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { cancelRun, releaseBuffer, restartTask, selectHeldRuns, selectTask } from '../../../src/index.js';
import { runners, testStore, until } from '../../rig/engine.js';
import { isAlive } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

/** A list whose first task is a kept service. `bringUp` makes its next process ready, and gives that process. */
async function supervise(fields, { others = [], ...options } = {}) {
  const [engine, puppet] = [testStore(options), await createPuppet()];
  const list = engine.runTasks([{ id: 's', run: puppet.argv, ready: 'up', keep: true, ...fields }, ...others]);
  const id = `${list.id}.1`;
  const bringUp = async () => {
    const child = await puppet.next();
    await child.print('up');
    await list.ready('s');
    return child;
  };
  const record = (of = id) => selectTask(engine.store.getState(), of);
  const delays = () =>
    engine.actions.filter(({ type }) => type === 'TASK_RESTARTING').map(({ payload }) => payload.delay);
  return { engine, puppet, list, id, bringUp, record, delays };
}

test('restarts with backoff, waits for readiness again, and gives up after its count', async () => {
  const { puppet, list, bringUp, record, delays } = await supervise({ restart: { count: 3, delay: 2, backoff: 3 } });
  await (await bringUp()).exit(1);
  const unready = await puppet.next();
  expect(record()).toMatchObject({ status: 'running', restarts: 1 });
  await unready.exit(1);
  await (await bringUp()).exit(0);
  await (await bringUp()).exit(4);
  const { status, error } = await list;
  expect([status, record().restarts, delays()]).toEqual(['failed', 3, [2, 6, 18]]);
  expect(error.message).toMatch(/restarted 3 times in a row.*exited with code 4/);
});

test('the count and the backoff start again after a stable spell, but not after a failed start', async () => {
  const restart = { count: 1, delay: 2, backoff: 3, resetAfter: 0 };
  const { puppet, list, bringUp, delays } = await supervise({ restart });
  for (let times = 0; times < 3; times++) await (await bringUp()).exit(1);
  await (await puppet.next()).exit(1);
  expect([(await list).status, delays()]).toEqual(['failed', [2, 2, 2]]);
});

test('a service that was never ready is not restarted', async () => {
  const { puppet, list } = await supervise({ restart: 5 });
  await (await puppet.next()).exit(1);
  expect([(await list).status, puppet.starts]).toEqual(['failed', 1]);
});

test('a service whose run is cancelled is not restarted', async () => {
  const { engine, list, bringUp, record, delays } = await supervise({ restart: 5 });
  await bringUp();
  engine.dispatch(cancelRun(record().runId));
  expect([(await list).status, delays()]).toEqual(['cancelled', []]);
});

test('a running dependant goes on and cannot keep the slot from it, and the next waits for readiness', async () => {
  const user = await createPuppet();
  const others = [user.argv, 'true'].map((run) => ({ run, needs: 's' }));
  const { engine, puppet, list, bringUp, record } = await supervise(
    { restart: 1, keep: false },
    { others, concurrency: 1 },
  );
  const first = await bringUp();
  const running = await user.next();
  await first.exit(1);
  const second = await puppet.next();
  await running.exit(0);
  await until(engine.store, () => record(`${list.id}.2`).status === 'succeeded');
  expect(record(`${list.id}.3`).status).toBe('waiting');
  await second.print('up');
  await list.unwrap();
});

test('restartTask stops the old process first, needs no `restart`, and counts a double click once', async () => {
  const { engine, puppet, id, bringUp, record } = await supervise();
  const first = await bringUp();
  engine.dispatch(restartTask(id));
  engine.dispatch(restartTask(id));
  expect(record()).toMatchObject({ status: 'running', restarts: 1 });
  const stuck = await puppet.next();
  expect(isAlive(first.pid)).toBe(false);
  await until(engine.store, () => engine.actions.filter(({ type }) => type === 'RUN_STARTED').length === 2);
  engine.dispatch(restartTask(id));
  await stuck.died;
  await bringUp();
  expect(record()).toMatchObject({ status: 'ready', restarts: 2 });
  const { step } = engine.history.entries().find(({ action }) => action.type === 'TASK_RESTARTING');
  expect(selectTask(engine.history.stateAt(step), id)).toMatchObject({ status: 'running', restarts: 1 });
});

test('restartTask and cancel each cut the delay short', async () => {
  const { engine, puppet, list, id, bringUp, record } = await supervise({ restart: { count: 9, delay: 600_000 } });
  await (await bringUp()).exit(1);
  await until(engine.store, () => record().restarts === 1);
  engine.dispatch(restartTask(id));
  await (await bringUp()).exit(1);
  await until(engine.store, () => record().restarts === 2);
  list.cancel();
  expect([(await list).status, puppet.starts]).toEqual(['cancelled', 2]);
});

test('a service on a pseudo-terminal restarts after it dies, and on demand', async () => {
  const { engine, id, bringUp, record } = await supervise({ restart: 1, options: { pty: true } });
  await (await bringUp()).exit(1);
  await bringUp();
  engine.dispatch(restartTask(id));
  await bringUp();
  expect(record().restarts).toBe(2);
});

test("the task's hold is asked once", async () => {
  const { engine, id, bringUp, record } = await supervise({ hold: true });
  const held = await until(engine.store, (state) => selectHeldRuns(state)[0]);
  engine.dispatch(restartTask(id));
  engine.dispatch(releaseBuffer([held.id]));
  await bringUp();
  engine.dispatch(restartTask(id));
  await bringUp();
  expect(record().restarts).toBe(1);
});

test("an app's own RESTART_TASK and other ids do nothing, and a missing id is refused", async () => {
  const { engine, list, id, bringUp, record } = await supervise();
  await bringUp();
  const own = { type: 'RESTART_TASK', payload: { id } };
  for (const action of [own, restartTask(list.id), restartTask('nothing')]) engine.dispatch(action);
  expect(engine.actions).toContain(own);
  expect(record().status).toBe('ready');
  expect(() => engine.dispatch(restartTask())).toThrow('RESTART_TASK needs a payload of { id: string }');
});

test.each(runners)(
  'what a dead service left behind is stopped before the restart, on the %s runner',
  async (_, runner) => {
    const { bringUp } = await supervise({ restart: 1 }, { runner: runner() });
    const [first, leftover] = [await bringUp(), await createPuppet()];
    await first.spawn(leftover.argv, { stdio: 'ignore' });
    const { pid } = await leftover.next();
    await first.exit(1);
    await bringUp();
    expect(isAlive(pid)).toBe(false);
  },
);

test("the app's streams get the output of every run, and end with the task", async () => {
  const [node, web] = [new PassThrough(), new TransformStream()];
  const logs = Promise.all([text(node), text(web.readable)]);
  const { list, bringUp } = await supervise({ restart: 1, options: { stdout: [node, web.writable], stderr: node } });
  await (await bringUp()).exit(1);
  await bringUp();
  list.cancel();
  expect(await logs).toEqual(['upup', 'upup']);
});
