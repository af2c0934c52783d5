import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Secrets } from '../../../middleware/history/masking/secrets.js';
import { selectRuns } from '../../../src/index.js';
import { testEngine } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';

const run = ['sh', '-c', 'echo "${FORCE_COLOR-0}"'];
const renderer = () => ({ color: true });

beforeEach(() => void vi.stubEnv('FORCE_COLOR', undefined));
afterEach(() => void vi.unstubAllEnvs());

test.each([
  ['a command', () => ({ run }), '1'],
  ['a service', () => ({ run: ['sh', '-c', 'echo "${FORCE_COLOR-0}"; exec sleep 600'], ready: /\d/ }), '1'],
  ['a subtask', () => ({ task: (_, task) => task.add([{ run }]) }), '1'],
  ['a script', () => ({ run: 'false || echo "${FORCE_COLOR-0}" 2>&1', options: { shell: true } }), '1'],
  ['a function’s run', () => ({ task: (_, task) => task.run(run) }), '0'],
  ['a rollback function’s run', () => ({ run: 'false', rollback: (_, task) => task.run(run) }), '0'],
  ['onOutput', () => ({ run, options: { onOutput() {} } }), '0'],
  ['json', () => ({ run, options: { json: true } }), '0'],
  ['a file', () => ({ run, options: { stdout: ['pipe', { file: join(scratchDirectory(), 'log') }] } }), '0'],
  ['a piped stage', () => ({ run: `sh -c 'echo "\${FORCE_COLOR-0}"' | cat` }), '0'],
  ['a script with a pipe', () => ({ run: 'echo "${FORCE_COLOR-0}" | cat', options: { shell: true } }), '0'],
  ['its own NO_COLOR', () => ({ run, options: { env: { NO_COLOR: '1' } } }), '0'],
  ['its own FORCE_COLOR', () => ({ run, options: { env: { FORCE_COLOR: '3' } } }), '3'],
])('FORCE_COLOR for %s', async (_, define, level) => {
  const engine = testEngine();
  await engine.runTasks([define()], { renderer });
  expect(selectRuns(engine.store.getState()).at(-1).stdout).toBe(`${level}\n`);
});

test('neither a silent list nor a rerun is asked for colour', async () => {
  const engine = testEngine();
  await engine.runTasks([{ run }]);
  const { tasks } = await engine.runTasks([{ run }], { renderer });
  await engine.history.rerun(tasks[0].runId);
  expect(selectRuns(engine.store.getState()).map(({ stdout }) => stdout)).toEqual(['0\n', '1\n', '0\n']);
});

test('colours do not hide a secret from masking', () => {
  const text = "{ \x1b[1mtoken\x1b[22m: \x1b[32m'Zx81kkQp7wLm'\x1b[39m } \x1b[2mlisted-\x1b[0mvalue.";
  const found = new Secrets(['listed-value']).findInOutput(text).map(([start, end]) => text.slice(start, end));
  expect(found).toEqual(['Zx81kkQp7wLm', 'listed-\x1b[0mvalue']);
});
