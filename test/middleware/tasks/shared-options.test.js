import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import { selectRuns } from '../../../src/index.js';
import { testEngine } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';

async function outputs(list, options) {
  const engine = testEngine(options);
  await engine.runTasks(list);
  return selectRuns(engine.store.getState()).map(({ stdout }) => stdout.trim());
}

test('options reach commands, functions, added tasks, used lists and rollbacks, and the inner ones win', async () => {
  const cwd = scratchDirectory();
  const say = 'echo $A$B $PWD';
  const tasks = [
    { run: say },
    { run: say, options: { env: { B: 3 } } },
    { options: { env: { A: 4 } }, task: (_, task) => task.run(say) },
    { task: (_, task) => task.add([say]) },
    { use: 'say' },
    { run: 'false', rollback: (_, task) => task.run(say) },
  ];
  const group = { options: { env: { B: 2 } }, tasks, rollback: say };
  const list = { options: { cwd, shell: true, env: { A: 1, B: 0 } }, tasks: [group] };
  const expected = ['12', '13', '42', '12', '12', '', '12', '12'].map((text) => text && `${text} ${cwd}`);
  expect(await outputs(list, { tasks: { say } })).toEqual(expected);
});

test("a rollback keeps its task's shell and variables, and not its input or its exit codes", async () => {
  const options = { shell: true, env: { D: 'out' }, input: 'typed', okExitCodes: [3] };
  const engine = testEngine();
  const { tasks } = await engine.runTasks([{ run: 'false', options, rollback: 'echo $D; cat; exit 3' }]);
  expect([tasks[0].rollback, selectRuns(engine.store.getState()).at(-1).stdout]).toEqual(['failed', 'out\n']);
});

test.each([
  ['a && b', {}, 'BAD_INPUT', 'has an unquoted "&&"'],
  ['rm -rf x', { policy: { deny: ['rm'] } }, 'FORBIDDEN', 'is not allowed'],
  ['undo', { unmapped: 'refuse' }, 'UNKNOWN_ALIAS', 'is not an alias'],
])('the rollback %s is refused before the list starts', async (rollback, options, code, message) => {
  const engine = testEngine(options);
  const { error } = await engine.runTasks(['true', { retry: 1, tasks: [{ run: 'true', rollback }] }]);
  expect(error).toMatchObject({ code, message: expect.stringContaining(message) });
  expect(selectRuns(engine.store.getState())).toEqual([]);
  expect((await engine.runTasks([{ run: 'true', rollback, skip: true }])).status).toBe('succeeded');
});

test('shared options are checked before the list starts', async () => {
  const fault = async (options) => (await testEngine().runTasks({ options, tasks: ['true'] })).error.message;
  expect(await fault({ cdw: '.' })).toContain('tasks.options.cdw is not known');
  expect(await fault({ stdout: new PassThrough() })).toContain('tasks.options.stdout must be plain data');
});

test("a string prefers a project's programs, and a command falls back on them", async () => {
  const projectDir = scratchDirectory();
  const bin = join(projectDir, 'node_modules/.bin');
  mkdirSync(bin, { recursive: true });
  for (const name of ['only-here', 'basename']) {
    writeFileSync(join(bin, name), '#!/bin/sh\necho local\n');
    chmodSync(join(bin, name), 0o755);
  }
  const tasks = [
    'basename a/system',
    { run: 'basename a/system' },
    { run: 'only-here' },
    { run: 'only-here', options: { cwd: scratchDirectory() } },
    { task: (_, task) => task.run('pwd', { cwd: 'node_modules' }) },
  ];
  expect(await outputs({ options: { projectDir }, tasks })).toEqual([
    ...['local', 'system', 'local', 'local'],
    join(projectDir, 'node_modules'),
  ]);
});
