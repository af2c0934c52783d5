import { expect, test, vi } from 'vitest';
import { internalsOf } from '../../../middleware/engine/internals.js';
import { mapAndRun, runOutput, selectRun } from '../../../src/index.js';
import { connect } from '../../rig/bridge.js';
import { collect, testEngine, until } from '../../rig/engine.js';
import { createPuppet } from '../../rig/puppet.js';

// The output budget refills with time, so on a running clock a slow machine would skip nothing.
vi.mock('../../../middleware/async/real-timers.js', async (original) => ({ ...(await original()), realNow: () => 0 }));

const mappings = [{ command: 'seq', alias: 's' }];
const history = { secrets: ['hush-hush'] };

test('lines() says so when output was too much for the bridge', async () => {
  const { remote } = await connect(testEngine({ mappings }), { allow: [{ alias: 's', args: true }] });
  const handle = remote.dispatch(mapAndRun('s 1000000'));
  await expect(collect(handle.lines())).rejects.toThrow('lines were lost');
  expect(await handle).toMatchObject({
    status: 'succeeded',
    truncated: true,
    stdout: expect.stringMatching(/\n1000000$/),
  });
});

test("a reader's gap takes in the text that masking had held back", async () => {
  const [engine, puppet] = [testEngine({ history }), await createPuppet()];
  const run = engine.run(puppet.argv);
  const child = await puppet.next();
  await child.print('a hush-');
  await until(engine.store, (state) => selectRun(state, run.id).stdout === 'a hush-');
  const reader = internalsOf(engine).exportOutput(run.id);
  expect(await reader.read()).toEqual([{ stream: 'stdout', text: 'a ' }]);
  await child.print('\n'.repeat(2 ** 20 + 100));
  await child.exit();
  await run;
  expect((await reader.read())[0].skipped).toBe('hush-'.length + 100);
});

test("so does a gap in the engine's steps", () => {
  const engine = testEngine({ history });
  const { dispatch, follow } = internalsOf(engine);
  const { id } = engine.run('true', { hold: true });
  const changes = [];
  follow('now', (step) => changes.push(...step.changes));
  dispatch(runOutput({ id, chunks: [{ stream: 'stdout', text: 'a hush-' }] }));
  dispatch(runOutput({ id, chunks: [{ stream: 'stdout', text: 'b\n' }], skipped: 100 }));
  expect(changes).toMatchObject([{ chunks: [{ text: 'a ' }] }, { chunks: [{ text: 'b\n' }], skipped: 105 }]);
});
