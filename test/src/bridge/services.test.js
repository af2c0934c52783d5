import { expect, test } from 'vitest';
import { restartTask, runTasks, selectTask } from '../../../src/index.js';
import { connect } from '../../rig/bridge.js';
import { testEngine } from '../../rig/engine.js';

const tasks = { dev: [{ id: 'api', run: ['sh', '-c', 'echo up; exec cat'], ready: 'up', keep: true }] };
const allow = [{ tasks: 'dev' }];

test('a window awaits and restarts a service of its own list', async () => {
  const { remote } = await connect(testEngine({ tasks }), { allow });
  const list = remote.dispatch(runTasks('dev'));
  const { id, runId } = await list.ready('api');
  await remote.dispatch(restartTask(id)).unwrap();
  const again = await list.ready('api');
  expect(again.restarts).toBe(1);
  expect(again.runId).not.toBe(runId);
  await expect(list.ready('apo')).rejects.toThrow('Did you mean "api"?');
});

test("restarting another's service needs cancelOthers", async () => {
  const engine = testEngine({ tasks });
  const { id } = await engine.runTasks('dev').ready('api');
  const [plain, trusted] = [await connect(engine, { allow }), await connect(engine, { cancelOthers: true })];
  expect((await plain.remote.dispatch(restartTask(id))).error.code).toBe('FORBIDDEN');
  expect(selectTask(engine.store.getState(), id).restarts).toBeUndefined();
  await trusted.remote.dispatch(restartTask(id)).unwrap();
  expect(selectTask(engine.store.getState(), id).restarts).toBe(1);
});

test('ready rejects when the host refuses the list or goes away', async () => {
  const { remote, stop } = await connect(testEngine({ tasks: { dev: [{ ...tasks.dev[0], ready: 'no' }] } }), { allow });
  await expect(remote.dispatch(runTasks('other')).ready('api')).rejects.toMatchObject({ code: 'FORBIDDEN' });
  const ready = remote.dispatch(runTasks('dev')).ready('api');
  stop();
  await expect(ready).rejects.toMatchObject({ code: 'INTERRUPTED' });
});
