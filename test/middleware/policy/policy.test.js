import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as cmdux from '../../../src/index.js';
import { connect } from '../../rig/bridge.js';
import { testEngine, testStore, until } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';

const { alwaysAllow, mapAndRun, releaseBuffer, selectHeldRuns, selectPolicy, selectRun, selectRuns, setPolicy } = cmdux;
const mappings = [{ alias: 't', command: 'touch' }];

function engineIn(options) {
  const cwd = scratchDirectory();
  return {
    engine: testEngine({ mappings, defaults: { cwd }, ...options }),
    didRun: () => existsSync(join(cwd, 'ran')),
  };
}

const routes = {
  'an alias': (engine) => engine.run('t ran'),
  'plain typing': (engine) => engine.run('touch ran'),
  words: (engine) => engine.run(['touch', 'ran']),
  'a pipeline': (engine) => engine.run('echo | t ran'),
  'a shell': (engine) => engine.run('true; touch ran', { shell: true }),
  'a task': (engine) => engine.runTasks([{ run: 't ran' }]),
  'a function task': (engine) => engine.runTasks([{ task: (_, task) => task.run('t ran') }]),
  'a rollback': (engine) => engine.runTasks([{ run: 'false', rollback: (_, task) => task.run('t ran') }]),
  'a window': async (engine) =>
    (await connect(engine, { allow: [{ alias: 't', args: true }] })).remote.dispatch(mapAndRun('t ran')),
};

describe.each(Object.entries(routes))('by %s', (_, start) => {
  test('a denied command fails before it spawns', async () => {
    const { engine, didRun } = engineIn({ policy: { deny: ['touch'] } });
    await start(engine);
    const run = selectRuns(engine.store.getState()).at(-1);
    expect(run).toMatchObject({
      status: 'failed',
      error: { code: 'FORBIDDEN' },
      policy: { decision: 'deny', rule: 'touch' },
    });
    expect([run.pids, didRun()]).toEqual([undefined, false]);
  });

  test('a command that is asked about waits for a release that names it', async () => {
    const { engine, didRun } = engineIn({ policy: { ask: [{ match: 'touch', reason: 'Makes a file' }] } });
    const done = start(engine);
    const held = await until(engine.store, (state) => selectHeldRuns(state)[0]);
    expect(held.policy).toEqual({ decision: 'ask', rule: 'touch', reason: 'Makes a file' });
    engine.dispatch(releaseBuffer());
    expect(selectHeldRuns(engine.store.getState())).toHaveLength(1);
    engine.dispatch(releaseBuffer([held.id]));
    await done;
    expect(didRun()).toBe(true);
  });
});

test('a list whose rollback is denied does not start', async () => {
  const { engine, didRun } = engineIn({ policy: { deny: ['rm'] } });
  const { error } = await engine.runTasks([{ run: 't ran', rollback: 'rm ran' }]);
  expect([error.code, didRun()]).toEqual(['FORBIDDEN', false]);
});

test("a rerun meets today's policy", async () => {
  const engine = testEngine();
  const { id } = await engine.run('echo hi');
  engine.dispatch(setPolicy({ deny: ['echo'] }));
  expect((await engine.history.rerun(id)).error.code).toBe('FORBIDDEN');
});

test('a rerun of a command that was asked about is not held once the policy allows it', async () => {
  const engine = testEngine({ policy: { otherwise: 'ask' } });
  const first = engine.run('echo hi');
  engine.dispatch(releaseBuffer([first.id]));
  await first;
  engine.dispatch(setPolicy({}));
  expect((await engine.history.rerun(first.id)).stdout).toBe('hi');
});

test('a held run that the policy has come to deny is refused as it is released', async () => {
  const { engine, didRun } = engineIn({ policy: { ask: ['touch'] } });
  const held = engine.run('t ran');
  engine.dispatch(setPolicy({ deny: ['touch'] }));
  engine.dispatch(releaseBuffer([held.id]));
  expect([(await held).error.code, didRun()]).toEqual(['FORBIDDEN', false]);
});

test('a run cannot waive the policy, and the policy cannot waive a hold', () => {
  const engine = testEngine({ policy: { ask: ['echo'], allow: ['true'] } });
  engine.run('echo', { hold: false });
  engine.run('true', { hold: true });
  expect(selectHeldRuns(engine.store.getState())).toHaveLength(2);
});

test('the preview has the decision', () => {
  const engine = testEngine({ mappings, policy: { ask: ['touch'] } });
  expect(engine.map('t ran')).toMatchObject({ hold: true, policy: { decision: 'ask', rule: 'touch' } });
  expect(testEngine().map('ls')).not.toHaveProperty('policy');
});

test('"always allow" stops the question for that command line alone, and lifts no denial', async () => {
  const { store, dispatch } = testStore({ policy: { ask: ['echo'], deny: ['echo no'] } });
  const held = dispatch(mapAndRun('echo "a b"'));
  dispatch(alwaysAllow(store.getState(), selectRun(store.getState(), held.id)));
  dispatch(alwaysAllow(store.getState(), { command: 'echo no' }));
  const lines = ["echo 'a b'", 'echo a b', 'echo "a b" c', 'echo no'];
  const ids = lines.map((line) => dispatch(mapAndRun(line)).id);
  expect(ids.map((id) => selectRun(store.getState(), id).policy.decision)).toEqual(['allow', 'ask', 'ask', 'deny']);
});

test('an invalid policy is refused, and the old one stays', () => {
  const engine = testEngine({ policy: { deny: ['rm'] } });
  expect(() => engine.dispatch(setPolicy({ deny: [1] }))).toThrow(/policy\.deny\[0\]/);
  expect(selectPolicy(engine.store.getState())).toEqual({ deny: ['rm'] });
  expect(() => testEngine({ policy: { denny: [] } })).toThrow('Did you mean "deny"?');
});

test('a window can never set the policy', async () => {
  const { engine } = engineIn({ policy: { deny: ['touch'] } });
  const { remote } = await connect(engine, { allow: [{ alias: 't', args: true }], buffer: true });
  expect((await remote.dispatch(setPolicy({}))).error.code).toBe('FORBIDDEN');
  expect((await remote.dispatch(mapAndRun('t ran'))).error.message).toContain('The policy denies');
});

test("an app's own SET_POLICY is left alone", () => {
  const { store, dispatch, actions } = testStore({ policy: { deny: ['rm'] } });
  const own = { type: 'SET_POLICY', payload: 'returns within 30 days' };
  dispatch(own);
  expect([actions.at(-1), selectPolicy(store.getState())]).toEqual([own, { deny: ['rm'] }]);
});
