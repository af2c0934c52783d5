import { deepStrictEqual } from 'node:assert';
import { Readable } from 'node:stream';
import { applyPatches, enablePatches } from 'immer';
import { expect, test } from 'vitest';
import { releaseBuffer, selectRun, selectRuns, setMappings, startBuffer } from '../../../src/index.js';
import { testEngine, testStore } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';

enablePatches();

test('every step gives the state that the store had, and patches lead from one to the next', async () => {
  const states = [];
  const keep = (api) => (next) => (action) => [next(action), states.push(api.getState())][0];
  const app = testStore({ keepFinished: 5 }, { key: 'jobs', after: [keep] });
  app.dispatch(startBuffer());
  const handles = Array.from({ length: 60 }, (_, index) => app.run(['echo', `${index}`]));
  app.dispatch(releaseBuffer());
  await Promise.all([...handles, app.runTasks([{ run: 'false', retry: 1 }])]);

  const { history } = app;
  expect(history.length).toBeGreaterThan(300);
  expect(history.entries().map(({ action }) => action)).toEqual(app.actions);
  expect(history.entries({ from: 2, to: 2 })).toEqual([
    { step: 2, at: app.actions[1].meta.at, action: app.actions[1] },
  ]);
  expect(selectRuns(history.stateAt(0))).toEqual([]);
  let patched = structuredClone(history.stateAt(0));
  for (let step = 1; step <= history.length; step++) {
    const json = JSON.stringify(states[step - 1]);
    expect(JSON.stringify(history.stateAt(step))).toBe(json);
    patched = applyPatches(patched, history.diff(step));
    // `toEqual` would be most of this test's time.
    deepStrictEqual(patched, JSON.parse(json));
  }
});

test('looking at the past spawns nothing, and leaves a running command alone', async () => {
  const [{ history, run }, puppet] = [testEngine(), await createPuppet()];
  const handle = run(puppet.argv);
  const child = await puppet.next();
  for (let step = history.length; step > 0; step--) history.diff(step);
  await child.exit();
  expect([(await handle).status, puppet.starts]).toEqual(['succeeded', 1]);
});

test('is bounded by count and by bytes, and says when a step was dropped', async () => {
  const byCount = testEngine({ history: { maxSteps: 10 } });
  for (let count = 0; count < 300; count++) byCount.run('');
  const { history } = byCount;
  expect([history.length, history.first, history.entries().length]).toEqual([601, 591, 10]);
  expect(selectRuns(history.stateAt(591))).toHaveLength(295);
  expect(() => history.stateAt(590)).toThrow(/Step 590 has been dropped.*591 to 601/);
  expect(() => history.diff(591)).toThrow('dropped');
  expect(() => history.stateAt(602)).toThrow('does not exist');
  expect(() => history.stateAt(600.5)).toThrow('does not exist');

  const byBytes = testEngine({ history: { maxBytes: 200_000 } });
  await byBytes.run('seq 300000');
  expect(byBytes.history.first).toBeGreaterThan(0);
  expect(JSON.stringify(byBytes.history.entries()).length).toBeLessThan(300_000);
});

test('rerun uses the recorded words, directory and options, even of a run that the state has forgotten', async () => {
  const cwd = scratchDirectory();
  const engine = testEngine({ keepFinished: 1, mappings: { command: `sh -c 'echo $WORD $PWD'`, alias: 'say' } });
  const first = await engine.run('say', { cwd, env: { WORD: 'hi' } });
  engine.dispatch(setMappings({ command: 'false', alias: 'say' }));
  await engine.run('true');
  const again = await engine.history.rerun(first.id);
  expect(again.stdout).toBe(`hi ${cwd}`);
  expect(selectRun(engine.store.getState(), again.id)).toMatchObject({ rerunOf: first.id, typed: 'say' });
});

test('rerun asks for approval again, and refuses what it cannot repeat', async () => {
  const { run, history, store } = testEngine();
  const { id } = history.rerun(run('true', { hold: true }).id);
  expect(selectRun(store.getState(), id).status).toBe('held');
  expect(() => history.rerun(run('cat', { input: Readable.from([]) }).id)).toThrow('its input could not be recorded');
  expect(() => history.rerun(run('a && b').id)).toThrow('never resolved');
  expect(() => history.rerun('nope-1')).toThrow('no run nope-1');
});
