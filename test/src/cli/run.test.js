import { expect, test } from 'vitest';
import { project } from '../../rig/cli.js';
import { gitMappings } from '../../rig/engine.js';
import { createPuppet } from '../../rig/puppet.js';
import { openTerminal, terminalTest } from '../../rig/terminal.js';

test('map reads cmdux.json, then mapping.json, and the words after the flags are the command’s', async () => {
  const { cmdux, write } = project({ 'mapping.json': gitMappings, 'other.json': { command: 'hg', alias: 'g' } });
  expect((await cmdux(['map', 'g', 's', '--config', 'a b', '--help'])).stdout).toBe(
    "git status --short --config 'a b' --help",
  );
  expect((await cmdux(['map', '--config', 'other.json', 'g', '--', 's'])).stdout).toBe('hg -- s');
  write('cmdux.json', { mappings: { command: 'svn', alias: 'g' } });
  expect((await cmdux(['map', 'g s | head'])).stdout).toBe('svn s | head');
});

test('a bad config is named, with its cause', async () => {
  const { exitCode, stderr } = await project({ 'cmdux.json': { mappings: [{ command: 'git' }] } }).cmdux(['map', 'g']);
  expect(exitCode).toBe(2);
  expect(stderr).toMatch(/cmdux\.json.*mappings\[0\]\.alias is missing/);
});

test('run shares its streams with the command, and exits with its code', async () => {
  const result = await project().cmdux(['run', 'sh', '-c', 'cat; echo err >&2; exit 7'], { input: 'in' });
  expect(result).toMatchObject({ exitCode: 7, stdout: 'in', stderr: 'err' });
});

test('a missing program is 127', async () => {
  const { exitCode, stderr } = await project().cmdux(['run', 'no-such-program']);
  expect([exitCode, stderr]).toEqual([127, expect.stringContaining('no-such-program')]);
});

test('the command decides what a signal means, and its death by one is ours', async () => {
  const puppet = await createPuppet();
  const running = project().cmdux(['run', ...puppet.argv]);
  const child = await puppet.next();
  await child.ignore('SIGINT');
  running.kill('SIGINT');
  expect(await child.nextSignal()).toBe('SIGINT');
  running.kill('SIGTERM');
  expect(await running).toMatchObject({ signal: 'SIGTERM', stderr: '' });
});

test('a held mapping needs --yes off a terminal', async () => {
  const { cmdux } = project({ 'mapping.json': { command: 'echo done', alias: 'risky', hold: true } });
  expect(await cmdux(['run', 'risky'])).toMatchObject({
    exitCode: 1,
    stdout: '',
    stderr: expect.stringContaining('--yes'),
  });
  expect(await cmdux(['run', '--yes', 'risky'])).toMatchObject({ exitCode: 0, stdout: 'done' });
});

terminalTest('after its hold is approved, a command owns the terminal', async () => {
  const script = 'printf "Name: " >/dev/tty; read name </dev/tty; test -t 0 && test -t 1 && echo "Hi $name"';
  const { argv, options } = project({
    'ask.sh': script,
    'mapping.json': { command: 'sh ask.sh', alias: 'ask', hold: true },
  });
  const terminal = await openTerminal([...argv, 'run', 'ask'], options);
  await terminal.waitFor('[y/N]');
  await terminal.press('y', 'Enter');
  await terminal.waitFor('Name:');
  await terminal.press('Ada', 'Enter');
  expect((await terminal.exited()).text).toBe('Run `sh ask.sh`? [y/N] yes\nName: Ada\nHi Ada\n[exit 0]');
});

terminalTest('any other answer runs nothing', async () => {
  const { argv, options } = project({ 'mapping.json': { command: 'expr 40 + 2', alias: 'risky', hold: true } });
  for (const [key, exitCode] of Object.entries({ Enter: 1, 'C-d': 1, 'C-c': 130 })) {
    const terminal = await openTerminal([...argv, 'run', 'risky'], options);
    await terminal.waitFor('[y/N]');
    await terminal.press(key);
    expect(await terminal.exited()).toEqual({ exitCode, text: expect.not.stringContaining('42') });
  }
});
