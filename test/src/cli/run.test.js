import { chmodSync } from 'node:fs';
import { join } from 'node:path';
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

test('a directory that is gone is named as the cause', async () => {
  const { cmdux, argv } = project();
  const { stderr } = await cmdux(['sh', '-c', 'mkdir a; cd a; rmdir ../a; exec "$@" true', 'sh', ...argv]);
  expect(stderr).toContain('The current directory is gone');
});

test('the command decides what a signal means, and its death by one is ours', async () => {
  const puppet = await createPuppet();
  const running = project().cmdux(['run', ...puppet.argv]);
  const child = await puppet.next();
  for (const signal of ['SIGINT', 'SIGUSR2']) {
    await child.ignore(signal);
    running.kill(signal);
    expect(await child.nextSignal()).toBe(signal);
  }
  running.kill('SIGTERM');
  expect(await running).toMatchObject({ signal: 'SIGTERM', stderr: '' });
});

test('no retry follows a signal', async () => {
  const puppet = await createPuppet();
  const { cmdux } = project({ 'mapping.json': { command: puppet.command, alias: 'p', run: { retry: 1 } } });
  const running = cmdux(['p']);
  await puppet.next();
  running.kill('SIGTERM');
  expect([(await running).signal, puppet.starts]).toEqual(['SIGTERM', 1]);
});

terminalTest('Ctrl-C ends a command that is waiting for its requirement', async () => {
  const puppet = await createPuppet();
  const { argv, options, cwd } = project({
    tool: `#!/bin/sh\nexec ${puppet.command}`,
    'mapping.json': { command: 'true', alias: 't', requires: './tool >=1' },
  });
  chmodSync(join(cwd, 'tool'), 0o755);
  const terminal = await openTerminal([...argv, 't'], options);
  await puppet.next();
  await terminal.press('C-c');
  expect((await terminal.exited()).exitCode).toBe(130);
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
