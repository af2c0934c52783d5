import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../../rig/cli.js';
import { isAlive } from '../../rig/processes.js';
import { createPuppet } from '../../rig/puppet.js';
import { openTerminal, terminalTest } from '../../rig/terminal.js';

const mappings = [
  { command: 'touch', alias: 't' },
  { command: 'touch risked', alias: 'risky', hold: true },
];

function withList(go, more) {
  const made = project({ 'cmdux.json': { mappings, tasks: { go }, ...more } });
  return {
    ...made,
    has: (...files) => files.map((file) => existsSync(join(made.cwd, file))),
    open: (size) => openTerminal([...made.argv, 'tasks', 'go'], { ...made.options, ...size }),
  };
}

test('without a name, the lists are named', async () => {
  const { cmdux } = project({ 'cmdux.json': { tasks: { go: [], release: { description: 'Ships it', tasks: [] } } } });
  expect((await cmdux(['tasks'])).stdout).toBe('go\nrelease  Ships it');
  expect(JSON.parse((await cmdux(['tasks', '--json'])).stdout)[1]).toEqual({
    name: 'release',
    description: 'Ships it',
  });
  expect((await project().cmdux(['tasks'])).stderr).toContain('There are no task lists');
});

test.each([
  [['og'], 'no task list named "og"'],
  [['go', '--renderer', 'fancy'], 'verbose'],
])('%j exits 2', async (args, message) => {
  const result = await withList([]).cmdux(['tasks', ...args]);
  expect(result).toMatchObject({ exitCode: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test('--dry-run prints the plan, and runs nothing', async () => {
  const { cmdux, has, cwd } = withList([
    { title: 'Checks', concurrent: 2, retry: 1, tasks: [{ id: 'a', run: 't a', timeout: 500 }] },
    { id: 'server', run: 'serve && wait', options: { shell: true }, ready: 3000 },
    { title: 'Publish', run: 'risky', needs: ['server'], rollback: 't undone' },
  ]);
  const { stdout, exitCode } = await cmdux(['tasks', 'go', '--dry-run']);
  expect(stdout.split('\n')).toEqual([
    'go',
    '  Checks  [concurrent: 2; retry: 1]',
    '    t a  [id: a; timeout: 500 ms]',
    `      $ touch a  (in ${cwd})`,
    '  serve && wait  [id: server; ready: 3000]',
    `    $ serve && wait  (in ${cwd})`,
    '  Publish  [needs: server; hold]',
    `    $ touch risked  (in ${cwd})`,
    `    rollback: $ touch undone  (in ${cwd})`,
  ]);
  expect([exitCode, ...has('a', 'risked')]).toEqual([0, false, false]);
});

test('--dry-run finds a command that cannot be resolved', async () => {
  const { stdout, exitCode } = await withList([{ run: 'a && b' }]).cmdux(['tasks', 'go', '--dry-run', '--json']);
  expect([exitCode, JSON.parse(stdout).tasks[0].run.error.code]).toEqual([2, 'BAD_INPUT']);
});

test("a code config's list can be previewed, runs beside the file, and is reported whatever its context", async () => {
  const { cmdux, cwd } = project({
    'sub/file': '',
    'cmdux.config.js': `export default { tasks: { go: [
      { run: 'echo up', ready: /up/, enabled: () => true, options: { stderr: process.stderr }, rollback() {} },
      { title: 'Group', skip: () => false, rollback: 'touch undone', tasks: [
        { title: 'Fail', task(context) { context.size = 1n; throw new Error('no'); } } ] },
    ] } };`,
  });
  const go = (flag) => cmdux(['tasks', 'go', flag], { cwd: join(cwd, 'sub') });
  expect((await go('--dry-run')).stdout.split('\n')).toEqual([
    'go',
    '  echo up  [ready: /up/; enabled: (function)]',
    `    $ echo up  (in ${cwd})`,
    '    rollback: $ (function)',
    '  Group  [skip: (function)]',
    `    rollback: $ touch undone  (in ${cwd})`,
    '    Fail',
  ]);
  expect(JSON.parse((await go('--json')).stdout).status).toBe('failed');
  expect(existsSync(join(cwd, 'undone'))).toBe(true);
});

test("a code config's function has its own file operations start beside the file", async () => {
  const { cmdux, cwd } = project({
    'sub/file': '',
    'cmdux.config.mjs': `import { writeFileSync } from 'node:fs';
      export default { tasks: { go: [{ task: () => writeFileSync('made', '') }] } };`,
  });
  await cmdux(['tasks', 'go'], { cwd: join(cwd, 'sub') });
  expect(existsSync(join(cwd, 'made'))).toBe(true);
});

test('--json leaves stdout to the report, defaults apply, and a failure exits 1', async () => {
  const { cmdux } = withList([{ title: 'Env', run: 'printenv WORD' }, { run: 'false' }], {
    defaults: { env: { WORD: 'hello' } },
  });
  const { stdout, stderr, exitCode } = await cmdux(['tasks', 'go', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({
    status: 'failed',
    tasks: [{ status: 'succeeded' }, { status: 'failed' }],
  });
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining('[Env] hello')]);
  expect(await cmdux(['tasks', 'go', '--renderer', 'silent'])).toMatchObject({
    exitCode: 1,
    stdout: '',
    stderr: 'cmdux: false: `false` exited with code 1.',
  });
});

test.each([
  ['a command', { run: 't risked', hold: true }],
  ['a mapping', { run: 'risky' }],
  ['a group', { tasks: [{ run: 't risked' }], hold: true }],
])('off a terminal, the hold of %s needs --yes', async (_, task) => {
  const { cmdux, has } = withList([task]);
  expect(await cmdux(['tasks', 'go'])).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('--yes') });
  expect(has('risked')).toEqual([false]);
  expect([(await cmdux(['tasks', 'go', '--yes'])).exitCode, ...has('risked')]).toEqual([0, true]);
});

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('%s cancels, and lets rollback and clean-up finish', async (signal, exitCode) => {
  const puppet = await createPuppet();
  const { cmdux, has } = withList([
    { run: puppet.argv, rollback: 't undone' },
    { run: 't next' },
    { run: 't clean', always: true },
  ]);
  const running = cmdux(['tasks', 'go']);
  await puppet.next();
  running.kill(signal);
  expect([(await running).exitCode, ...has('undone', 'next', 'clean')]).toEqual([exitCode, true, false, true]);
});

test('a second Ctrl-C kills the clean-up', async () => {
  const puppet = await createPuppet();
  const running = withList([{ run: puppet.argv }, { run: puppet.argv, always: true }]).cmdux(['tasks', 'go']);
  await puppet.next();
  running.kill('SIGINT');
  const cleaner = await puppet.next();
  await cleaner.ignore('SIGTERM');
  running.kill('SIGINT');
  expect([(await running).exitCode, isAlive(cleaner.pid)]).toEqual([130, false]);
});

test('a reader that leaves does not stop the list', async () => {
  const puppet = await createPuppet();
  const { cmdux, has } = withList([{ run: puppet.argv }, { run: 't next' }, { run: 't last' }]);
  const running = cmdux(['tasks', 'go']);
  const child = await puppet.next();
  running.stdout.destroy();
  await child.exit();
  expect([(await running).exitCode, ...has('last')]).toEqual([0, true]);
});

terminalTest('holds are asked one at a time, under the live tree', async () => {
  const { open, has } = withList({
    concurrent: true,
    onFailure: 'continue',
    tasks: [{ run: 'risky' }, { title: 'Group', hold: true, tasks: [{ run: 't inner' }] }],
  });
  const terminal = await open();
  await terminal.waitFor(/\? risky \[held\][^]*\? Group \[held\][^]*0\/2.*\nRun `touch risked`\? \[y\/N\]$/);
  await terminal.press('y');
  await terminal.waitFor(/\[y\/N\] y$/);
  await terminal.press('Enter');
  await terminal.waitFor(/✓ risky[^]*Run `Group`\? \[y\/N\]$/);
  await terminal.press('Enter');
  const { exitCode, text } = await terminal.exited();
  expect(text).toMatch(/^Run `touch risked`\? \[y\/N\] yes\nRun `Group`\? \[y\/N\] no\n✓ risky/);
  expect([exitCode, ...has('risked', 'inner')]).toEqual([1, true, false]);
});

terminalTest('a long question is shown whole, and taken back when its task is cancelled', async () => {
  const [puppet, word] = [await createPuppet(), 'x'.repeat(70)];
  const { open } = withList({ concurrent: true, tasks: [{ run: puppet.argv }, { run: `t ${word}`, hold: true }] });
  const terminal = await open({ columns: 40 });
  await terminal.waitFor((screen) => screen.replaceAll('\n', '').includes(`Run \`touch ${word}\`? [y/N]`));
  await (await puppet.next()).exit(1);
  const { exitCode, text } = await terminal.exited();
  expect([exitCode, text.includes('Run `')]).toEqual([1, false]);
});

terminalTest('clean-up finishes after the terminal has closed, at a question too', async () => {
  const puppet = await createPuppet();
  for (const [task, sign] of [
    [{ run: 'risky' }, '[y/N]'],
    [{ run: 'sleep 600' }, '0/3'],
  ]) {
    const { open, has } = withList([task, { run: puppet.argv, always: true }, { run: puppet.argv, always: true }]);
    const terminal = await open();
    await terminal.waitFor(sign);
    await terminal.hangUp();
    await (await puppet.next()).exit();
    const last = await puppet.next();
    await last.exit();
    await expect.poll(() => isAlive(last.parentPid), { timeout: 30_000 }).toBe(false);
    expect(has('risked')).toEqual([false]);
  }
});

terminalTest('Ctrl-C cancels the list, at a question too', async () => {
  for (const [task, sign] of [
    [{ run: 'risky' }, '[y/N]'],
    [{ run: 'sleep 600' }, '0/3'],
  ]) {
    const { open, has } = withList({
      onFailure: 'continue',
      tasks: [task, { run: 't next' }, { run: 't clean', always: true }],
    });
    const terminal = await open();
    await terminal.waitFor(sign);
    await terminal.press('C-c');
    expect([(await terminal.exited()).exitCode, ...has('risked', 'next', 'clean')]).toEqual([130, false, false, true]);
  }
});

terminalTest('a kept service runs until Ctrl-C, its restarts are shown, and clean-up comes last', async () => {
  const puppet = await createPuppet();
  const { open, has } = withList([
    { title: 'Server', run: puppet.argv, ready: 'up', keep: true, restart: 1 },
    { run: 't cleaned', always: true },
  ]);
  const terminal = await open();
  const first = await puppet.next();
  await first.print('up\n');
  await terminal.waitFor('Server [ready]');
  await first.exit(1);
  const second = await puppet.next();
  await terminal.waitFor('Server [starting, restart 1]');
  await second.print('up\n');
  await terminal.waitFor('Server [ready, restart 1]');
  expect(has('cleaned')).toEqual([false]);
  await terminal.press('C-c');
  expect((await terminal.exited()).exitCode).toBe(130);
  expect([...has('cleaned'), isAlive(second.pid)]).toEqual([true, false]);
});

test('off a terminal, a restart is a line that says why', async () => {
  const puppet = await createPuppet();
  const ended = withList([{ title: 'S', run: puppet.argv, ready: 'up', keep: true, restart: 1 }]).cmdux([
    'tasks',
    'go',
  ]);
  for (const code of [3, 4]) {
    const child = await puppet.next();
    await child.print('up\n');
    await child.exit(code);
  }
  const { stdout, exitCode } = await ended;
  expect(stdout).toMatch(/\[S\] ↻ restart 1: The service ended .* exited with code 3\.\n/);
  expect([exitCode, stdout.match(/started$/gm).length]).toEqual([1, 1]);
});
