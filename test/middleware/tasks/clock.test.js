import { expect, onTestFinished, test, vi } from 'vitest';
import { releaseBuffer, selectHeldRuns, selectTask } from '../../../src/index.js';
import { testEngine, until } from '../../rig/engine.js';

const HOUR = 3_600_000;

function fakeClocks() {
  vi.useFakeTimers({ toFake: ['Date', 'performance'] });
  onTestFinished(() => vi.useRealTimers());
}

test.each([-HOUR, HOUR])('durations survive a clock that is moved by %d ms', async (change) => {
  fakeClocks();
  const engine = testEngine();
  const task = () => {
    vi.advanceTimersByTime(400);
    vi.setSystemTime(Date.now() + change);
  };
  const { id, tasks } = await engine.runTasks([{ task }, { task: (_, self) => self.add([{ task }]) }]);
  expect([tasks[0].durationMs, tasks[1].durationMs, tasks[1].tasks[0].durationMs]).toEqual([400, 400, 400]);
  expect(selectTask(engine.store.getState(), id).durationMs).toBe(800);
});

test('the wait for approval is no part of a duration', async () => {
  fakeClocks();
  const engine = testEngine();
  const list = engine.runTasks([{ run: 'true', hold: true }]);
  const held = await until(engine.store, (state) => selectHeldRuns(state)[0]);
  vi.advanceTimersByTime(HOUR);
  engine.dispatch(releaseBuffer([held.id]));
  expect((await list).tasks[0].durationMs).toBe(0);
});
