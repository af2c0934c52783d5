import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../../rig/cli.js';
import { openTerminal, terminalTest } from '../../rig/terminal.js';

const CONFIG = `
envFile: .env
tasks:
  build: tool built $GREETING && tool bundled
  test: tool tested
  version: { options: { env: { V: 1.10, ZIP: 007 } }, tasks: [tool $V $ZIP] }
  release: [{ use: build }, { use: test }, { run: tool published, hold: true }]
`;

function scriptsProject(config = CONFIG) {
  const made = project({
    'cmdux.yaml': config,
    '.env': 'GREETING=hello\n',
    'node_modules/.bin/tool': '#!/bin/sh\nprintf "<%s>" "$@"; echo\n',
    'sub/file': '',
  });
  chmodSync(join(made.cwd, 'node_modules/.bin/tool'), 0o755);
  const printed = async (args) => {
    const { stdout, stderr, exitCode } = await made.cmdux(args, { cwd: join(made.cwd, 'sub') });
    expect(exitCode, stderr).toBe(0);
    return stdout.match(/<.*>/g).join(' ');
  };
  return { ...made, printed };
}

test('strings, uses and local programs run from any directory of the project', async () => {
  const { printed } = scriptsProject();
  expect(await printed(['tasks', 'build', 'release', '-y'])).toBe('<built><hello> <bundled> <tested> <published>');
  expect(await printed(['tasks', 'version'])).toBe('<1.10><007>');
});

test('words after -- are arguments, and a list that takes none refuses them', async () => {
  const { printed, cmdux } = scriptsProject();
  expect(await printed(['tasks', 'test', '--', '--json', 'a b', '--'])).toBe('<tested><--json><a b><-->');
  const refused = await cmdux(['tasks', 'release', '--', 'x']);
  expect([refused.exitCode, refused.stdout]).toEqual([2, '']);
  expect(refused.stderr).toContain('The list "release" takes no arguments');
  expect((await cmdux(['tasks', 'test', 'add.test'])).stderr).toContain('Arguments for a list go after --.');
});

test('a bare name runs the list, unless an alias or a program has it', async () => {
  const { printed, cmdux } = scriptsProject();
  expect(await printed(['build', '--', 'x'])).toBe('<built><hello> <bundled><x>');
  expect(await cmdux(['test'])).toMatchObject({ exitCode: 1, stdout: '', stderr: '' });
  expect((await cmdux(['run', 'build'])).exitCode).toBe(127);
});

terminalTest('a terminal is told when a program hides a list', async () => {
  const { argv, options } = scriptsProject();
  const terminal = await openTerminal([...argv, 'test'], { ...options, columns: 120 });
  await terminal.waitFor('Running the program "test". For the task list, use `cmdux tasks test`.');
});

test('a dry run spells out uses and arguments, and the names show their scripts', async () => {
  const { cmdux, cwd } = scriptsProject();
  const { stdout } = await cmdux(['tasks', 'build', 'release', '--dry-run']);
  expect(stdout.match(/\$ tool built/g)).toHaveLength(1);
  expect(stdout).toContain('build  [repeated]');
  expect((await cmdux(['tasks', 'test', '--dry-run', '--', 'a b'])).stdout).toContain(
    `$ tool tested 'a b'  (in ${cwd})`,
  );
  expect((await cmdux(['tasks'])).stdout).toMatch(/^test +tool tested$/m);
});

test('an unknown use and a bad rollback are faults of check, and exit 2 when run', async () => {
  const { cmdux } = scriptsProject('tasks:\n  a: [{ use: nope }]\n  b: [{ run: tool, rollback: a && b }]\n');
  expect((await cmdux(['check'])).stdout).toContain('tasks.a: There is no task list named "nope"');
  expect([(await cmdux(['tasks', 'a'])).exitCode, (await cmdux(['tasks', 'b'])).exitCode]).toEqual([2, 2]);
});

test('a secret among the arguments stays out of history', async () => {
  const { printed, home } = scriptsProject();
  expect(await printed(['tasks', 'test', '--', '--token', 'k9Qz7Lw2Xp'])).toContain('k9Qz7Lw2Xp');
  const files = readdirSync(home, { recursive: true }).filter((name) => name.endsWith('.jsonl'));
  const recorded = files.map((name) => readFileSync(join(home, name), 'utf8')).join('');
  expect(recorded).toContain('--token');
  expect(recorded).not.toContain('k9Qz7Lw2Xp');
});
