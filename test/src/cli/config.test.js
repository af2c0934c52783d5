import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../../rig/cli.js';

test('init writes a config that lists, checks and runs, and never overwrites one', async () => {
  const { cmdux, home } = project();
  await cmdux(['init']);
  expect((await cmdux(['list', 'RECENT'])).stdout).toBe('Aliases\n  g l  git log --oneline  Recent commits');
  expect(JSON.parse((await cmdux(['list', '--json'])).stdout).map(({ name }) => name)).toEqual([
    'g',
    'g s',
    'g l',
    'hello',
  ]);
  expect([(await cmdux(['check'])).exitCode, (await cmdux(['tasks', 'hello'])).exitCode]).toEqual([0, 0]);
  expect((await cmdux(['run', 'hello'])).stderr).toContain('"cmdux tasks hello"');
  expect(await cmdux(['init'])).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('there already') });
  await cmdux(['init', '--user']);
  expect(existsSync(join(home, 'cmdux.json'))).toBe(true);
});

test('a first word that is no built-in is run, with all its flags', async () => {
  const { cmdux } = project({
    'cmdux.json': {
      mappings: [
        { alias: 'say', command: 'printf %s,' },
        { alias: 'list', command: 'echo mine' },
      ],
    },
  });
  expect((await cmdux(['say', '--help', '-y', '--', 'a b'])).stdout).toBe('--help,-y,--,a b,');
  expect((await cmdux(['--no-history', 'say', 'a'])).stdout).toBe('a,');
  expect((await cmdux(['run', 'list'])).stdout).toBe('mine');
  expect(await cmdux(['sya'])).toMatchObject({ exitCode: 127, stderr: expect.stringContaining('Did you mean "say"?') });
  expect((await cmdux(['histroy'])).stderr).toContain('Did you mean "history"?');
  expect((await cmdux(['--yes', 'tasks'])).stderr).toContain('start with "cmdux tasks"');
});

test('a closed pipe ends the command as it would in a shell', async () => {
  const { cmdux, argv } = project();
  const script = `"$@" yes | head -1; echo "\${PIPESTATUS[0]}"`;
  expect(await cmdux(['bash', '-c', script, 'bash', ...argv])).toMatchObject({ stdout: 'y\n141', stderr: '' });
});

test('check reports each requirement and each task that cannot resolve', async () => {
  const mappings = [
    {
      alias: 'g',
      command: 'git',
      requires: 'git >=2',
      mappings: [{ alias: 'x', command: 'x', requires: ['no-such-tool'] }],
    },
  ];
  const { exitCode, stdout } = await project({
    'cmdux.json': { mappings, tasks: { a: [{ run: 'g && g', rollback: 'g > g' }] } },
  }).cmdux(['check', '--json']);
  expect(exitCode).toBe(1);
  expect(JSON.parse(stdout).findings.map(({ ok, message }) => [ok, message.split(' ')[0]])).toEqual([
    [true, expect.stringContaining('cmdux.json')],
    [false, 'tasks.a:'],
    [false, 'tasks.a:'],
    [true, 'git'],
    [false, 'no-such-tool'],
  ]);
});

test('map --explain says which rule gave which word', async () => {
  const mapping = { alias: 'g', command: 'git', always: '--no-pager', options: { n: '--max=%argument%' } };
  const { stdout } = await project({ 'mapping.json': mapping }).cmdux(['map', '--explain', 'g', 'log', '-n3']);
  expect(
    stdout
      .split('\n')
      .slice(2)
      .map((line) => line.trim().split(/ {2,}/)),
  ).toEqual([
    ['git', 'command of g'],
    ['log', 'typed'],
    ['--no-pager', 'always of g'],
    ['--max=3', 'option of g'],
  ]);
});
