import { expect, test } from 'vitest';
import { selectRuns, selectTask } from '../../../src/index.js';
import { drawTree } from '../../../src/renderers/live/tree.js';
import { testEngine, until } from '../../rig/engine.js';
import { createPuppet } from '../../rig/puppet.js';

const forever = () => new Promise(() => {});
const fail = () => Promise.reject(new Error('broke'));
const draw = ({ store }, { id }, size) =>
  drawTree(store.getState(), id, { columns: 79, rows: 23, ...size }, (_, text) => text).map((line) =>
    line.replace(/[⠀-⣿]/, '*').replace(/ \d+\.\ds/, ''),
  );

test('each state of a task looks different', async () => {
  const [engine, puppet] = [testEngine({ concurrency: 1 }), await createPuppet()];
  const handle = engine.runTasks(
    [
      { title: 'Server', run: ['sh', '-c', 'echo up; exec sleep 600'], ready: 'up' },
      { title: 'Busy', run: puppet.argv },
      { title: 'Queued', run: 'true' },
      { title: 'Held', run: 'echo risky', hold: true },
      { title: 'Bad', id: 'bad', task: fail, retry: 2, rollback() {} },
      { title: 'After', needs: 'bad', run: 'true' },
      { title: 'Group', tasks: [{ title: 'Skipped', run: 'true', skip: 'Not today' }] },
      { title: 'Hidden', run: 'true', enabled: false },
    ],
    { concurrent: true, onFailure: 'continue' },
  );
  await (await puppet.next()).print('first\nlast\n\x1b[0m');
  await until(engine.store, (state) => selectRuns(state).filter(({ output }) => output).length === 2);
  await until(engine.store, (state) => selectTask(state, `${handle.id}.6`).status === 'blocked');
  expect(draw(engine, handle)).toEqual([
    '● Server [ready]',
    '  › up',
    '* Busy',
    '  › last',
    '· Queued [queued]',
    '? Held [held]',
    '  › echo risky',
    '✗ Bad [retry 2, rolled back]',
    '  › broke',
    '⊘ After [blocked]',
    '  › Bad failed.',
    '✓ Group',
    '  ↓ Skipped [skipped]',
    '    › Not today',
    '',
    '━━━━━━━━━━───────── 4/7 1 failed · Tasks',
  ]);
});

test.each([300, 10_000])('%i tasks fit any terminal, with what failed and what runs in sight', async (count) => {
  const engine = testEngine();
  const work = (at) => (at < 100 ? fail : at === count - 50 ? forever : () => {});
  const tasks = Array.from({ length: count }, (_, at) => ({ title: `T${at}`, task: work(at) }));
  const handle = engine.runTasks([{ title: 'All', tasks }], { onFailure: 'continue' });
  await until(engine.store, (state) => selectTask(state, `${handle.id}.${count - 48}`).status === 'running');

  const lines = draw(engine, handle);
  expect(lines).toHaveLength(23);
  expect(lines).toEqual(expect.arrayContaining(['* All', '  ✗ T0 › broke', `  * T${count - 50}`]));
  expect(lines.at(-3)).toMatch(/^… [\d,]+ more: 82 failed, [\d,]+ succeeded, 49 waiting$/);
  for (const [columns, rows] of [
    [1, 1],
    [10, 3],
    [20, 5],
  ]) {
    const small = draw(engine, handle, { columns, rows });
    expect(small.length).toBeLessThanOrEqual(rows);
    expect(Math.max(...small.map((line) => line.length))).toBeLessThanOrEqual(columns);
  }
});
