import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { project } from '../../rig/cli.js';
import { openTerminal, terminalTest } from '../../rig/terminal.js';

/** Runs the CLI on a terminal, and says afterwards whether the terminal's modes are as they were. */
async function start(args, config = {}) {
  const { argv, options, cmdux, cwd } = project({ 'cmdux.json': config });
  const script = `before=$(stty -g); sh -c 'echo $$ >pid; exec "$@"' sh "$@"; code=$?
    [ "$before" = "$(stty -g)" ] && echo restored; exit $code`;
  const terminal = await openTerminal(['sh', '-c', script, 'sh', ...argv, 'run', ...args], options);
  const last = async () => JSON.parse((await cmdux(['show', 'last', '--json'])).stdout);
  const kill = (signal) => process.kill(Number(readFileSync(join(cwd, 'pid'), 'utf8')), signal);
  return { terminal, last, kill, cmdux };
}
const restoredWith = (exitCode) => ({ exitCode, text: expect.stringContaining('restored') });

terminalTest('a recorded command is approved, gets keys and sizes, and says why it failed', async () => {
  const script = 'trap "stty size" WINCH; stty size; until read name; do :; done; echo "no $name" >&2; exit 3';
  const { terminal, cmdux } = await start(['--record', 'sh', '-c', script], { defaults: { hold: true } });
  await terminal.waitFor('[y/N]');
  await terminal.press('y', 'Enter');
  await terminal.waitFor('24 80');
  await terminal.resize(100, 30);
  await terminal.waitFor('30 100');
  await terminal.press('luck', 'Enter');
  expect(await terminal.exited()).toEqual(restoredWith(3));
  expect((await cmdux(['show', 'last'])).stdout).toMatch(/failed \(3\)[^]*\nno luck$/);
  // Off a terminal, the rerun has no pseudo-terminal.
  const again = await cmdux(['rerun', 'last', '--yes'], { input: 'way\n' });
  expect(again).toMatchObject({ exitCode: 3, stderr: expect.stringContaining('no way') });
});

terminalTest('under the setting, Ctrl-C ends the command and no retry follows', async () => {
  const { terminal, last } = await start(['sh', '-c', 'echo up; exec cat'], { record: true, defaults: { retry: 3 } });
  await terminal.waitFor('up');
  await terminal.press('C-c');
  expect(await terminal.exited()).toEqual(restoredWith(130));
  expect(await last()).toMatchObject({ attempts: 1, output: expect.stringContaining('up') });
});

terminalTest('SIGTERM reaches the command, and the terminal is restored', async () => {
  const { terminal, kill, last } = await start(['--record', 'sh', '-c', 'echo up; exec cat']);
  await terminal.waitFor('up');
  kill('SIGTERM');
  expect(await terminal.exited()).toEqual(restoredWith(143));
  expect((await last()).signal).toBe('SIGTERM');
});

terminalTest('a bare line feed of a full-screen program keeps its column', async () => {
  const { terminal } = await start(['--record', 'sh', '-c', 'stty -opost; read _; printf "ab\\ncd\\r\\n"']);
  await terminal.press('Enter');
  expect((await terminal.exited()).text).toContain('ab\n  cd');
});

terminalTest('a closed terminal ends the command, and its end is recorded', async () => {
  const { terminal, last } = await start(['--record', 'sh', '-c', 'echo up; exec cat']);
  await terminal.waitFor('up');
  await terminal.hangUp();
  await expect.poll(last, { timeout: 30_000 }).toMatchObject({ status: 'failed', signal: 'SIGHUP' });
});

terminalTest('a missing program leaves the terminal as it was', async () => {
  const { terminal } = await start(['--record', 'no-such-program']);
  expect(await terminal.exited()).toEqual(restoredWith(127));
});

test('off a terminal the flag records through pipes, and the setting leaves the streams alone', async () => {
  const { cmdux } = project({ 'cmdux.json': { record: true, defaults: { prefix: 'twice' } } });
  const last = async () => JSON.parse((await cmdux(['show', 'last', '--json'])).stdout);
  const command = ['sh', '-c', 'cat; echo bad >&2; exit 4'];
  const expected = { exitCode: 4, stdout: 'given', stderr: 'bad' };
  expect(await cmdux(['run', '--record', ...command], { input: 'given' })).toMatchObject(expected);
  expect(await last()).toMatchObject({ stdout: 'given', stderr: 'bad\n' });
  expect(await cmdux(['run', ...command], { input: 'given' })).toMatchObject(expected);
  expect((await last()).output).toBe('');
  expect((await cmdux(['run', '--record', '--no-history', 'true'])).exitCode).toBe(2);
});

test('a reader that leaves ends a recorded command quietly', async () => {
  const { argv, options } = project();
  const script = '{ "$@" run --record yes; echo $? >&2; } | head -1';
  expect(await execa('sh', ['-c', script, 'sh', ...argv], options)).toMatchObject({ stdout: 'y', stderr: '141' });
});
