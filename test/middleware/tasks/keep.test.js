import { describe, expect, test } from 'vitest';
import { cancelTasks, selectTask } from '../../../src/index.js';
import { testEngine, until } from '../../rig/engine.js';
import { isAlive } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

const statuses = ({ tasks }) => tasks.map(({ status }) => status);
const service = (fields) => ({ run: ['sh', '-c', 'echo up; exec cat'], ready: 'up', ...fields });
const statusOf = (engine, id) => selectTask(engine.store.getState(), id).status;

describe('keep', () => {
  test('outlives its group and its dependants, keeps what it needs up, and holds the final clean-up back', async () => {
    const [engine, puppet] = [testEngine(), await createPuppet()];
    const list = engine.runTasks([
      service({ id: 'db' }),
      { tasks: [{ id: 'api', run: puppet.argv, ready: 'up', needs: 'db', keep: true }] },
      { needs: 'api', task() {} },
      { always: true, needs: 'api', task: () => api.ping() },
    ]);
    const api = await puppet.next();
    await api.print('up');
    await until(engine.store, (state) => selectTask(state, `${list.id}.4`).status === 'succeeded');
    await api.ping();
    const seen = ['', '.1', '.2', '.3', '.5'].map((index) => statusOf(engine, list.id + index));
    expect(seen).toEqual(['running', 'ready', 'succeeded', 'ready', 'waiting']);

    list.cancel();
    const report = await list;
    expect([report.status, ...statuses(report)]).toEqual(['cancelled', ...Array(4).fill('succeeded')]);
    expect(isAlive(api.pid)).toBe(false);
  });

  test('its failure ends the list, stops the other kept services and runs the clean-up', async () => {
    const [engine, puppet] = [testEngine(), await createPuppet()];
    const list = engine.runTasks([
      service({ keep: true }),
      { id: 'api', run: puppet.argv, ready: 'up', keep: true },
      { always: true, task() {} },
    ]);
    const api = await puppet.next();
    await api.print('up');
    await list.ready('api');
    await api.exit(3);
    const report = await list;
    expect([report.status, ...statuses(report)]).toEqual(['failed', 'succeeded', 'failed', 'succeeded']);
  });

  test("another task's failure ends the list too", async () => {
    const report = await testEngine().runTasks([service({ keep: true }), { run: 'false' }]);
    expect([report.status, ...statuses(report)]).toEqual(['failed', 'succeeded', 'failed']);
  });

  test('the list runs until the last kept service is cancelled', async () => {
    const engine = testEngine();
    const list = engine.runTasks([service({ id: 'a', keep: true }), service({ id: 'b', keep: true })]);
    const [a, b] = await Promise.all([list.ready('a'), list.ready('b')]);
    engine.dispatch(cancelTasks(a.id));
    await until(engine.store, (state) => selectTask(state, a.id).status === 'succeeded');
    expect(statusOf(engine, b.id)).toBe('ready');
    engine.dispatch(cancelTasks(b.id));
    expect((await list).status).toBe('succeeded');
  });

  test('close() ends it', async () => {
    const engine = testEngine();
    const list = engine.runTasks([service({ id: 'a', keep: true, restart: 5 })]);
    await list.ready('a');
    await engine.close();
    expect((await list).status).toBe('cancelled');
  });
});

describe('list.ready', () => {
  test('finds a service by id, title or store id, and one that a function adds later', async () => {
    const list = testEngine().runTasks([
      service({ id: 'api', title: 'The API', keep: true }),
      { task: (_, task) => task.add([service({ id: 'late', keep: true })]) },
    ]);
    const found = await Promise.all(['api', 'The API', `${list.id}.1`, 'late'].map(list.ready));
    expect(found.map(({ name, status }) => `${name} ${status}`)).toEqual([...Array(3).fill('api ready'), 'late ready']);
    expect(await list.ready('api')).toBe(found[0]);
  });

  test('waits through the attempts of a group with retry', async () => {
    const puppet = await createPuppet();
    const list = testEngine().runTasks([{ retry: 1, tasks: [{ id: 's', run: puppet.argv, ready: 'up', keep: true }] }]);
    const ready = list.ready('s');
    await (await puppet.next()).exit(1);
    await (await puppet.next()).print('up');
    expect((await ready).status).toBe('ready');
  });

  test.each([
    ['fails', [service({ id: 's', run: 'false' })], 'EXIT_CODE', 'ended before it was ready'],
    ['is skipped', [service({ id: 's', skip: 'Not today' })], 'TASK_FAILED', 'was skipped. Not today'],
    ['is blocked', [{ id: 'b', run: 'false' }, service({ id: 's', needs: 'b' })], 'TASK_FAILED', 'was blocked'],
    ['is no service', [{ id: 's', run: 'true' }], 'BAD_INPUT', 'no service named "s". There are: other.'],
    ['is never added', [{ task() {} }], 'BAD_INPUT', 'no service named "s"'],
  ])('rejects while the list runs on, when the task %s', async (_, tasks, code, message) => {
    const engine = testEngine();
    const list = engine.runTasks([service({ id: 'other', keep: true }), ...tasks], { onFailure: 'continue' });
    await expect(list.ready('s')).rejects.toMatchObject({ code, message: expect.stringContaining(message) });
    expect(statusOf(engine, list.id)).toBe('running');
  });

  test('rejects when the list is cancelled, and once it has ended or been forgotten', async () => {
    const engine = testEngine();
    const list = engine.runTasks([service({ id: 's', ready: 'never' })]);
    const ready = list.ready('s');
    list.cancel();
    await expect(ready).rejects.toMatchObject({ code: 'CANCELLED' });
    await list;
    await expect(list.ready('s')).rejects.toMatchObject({ code: 'CANCELLED' });
    await Promise.all(Array.from({ length: 50 }, () => engine.runTasks([])));
    await expect(list.ready('s')).rejects.toMatchObject({ code: 'CANCELLED' });
    await expect(list.ready()).rejects.toMatchObject({ code: 'BAD_INPUT' });
  });
});
