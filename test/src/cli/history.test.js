import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { project } from '../../rig/cli.js';
import { startHost } from '../../rig/processes.js';

const config = {
  mappings: { command: 'echo', alias: 'e' },
  tasks: { check: [{ run: 'sh -c "echo checked; exit 3"' }] },
};

test('runs and tasks are recorded, listed, filtered, shown and run again', async () => {
  const { cmdux, cwd } = project({ 'cmdux.json': config });
  await cmdux(['run', 'e', 'one\x1b]0;title\x07']);
  await cmdux(['tasks', 'check']);
  const listed = async (...flags) => JSON.parse((await cmdux(['history', '--json', ...flags])).stdout);
  const [first, second] = await listed();
  expect((await cmdux(['history'])).stdout.split('\n')).toEqual([
    expect.stringMatching(/^\w{6}-1 {2}[\d-]+ [\d:]+ {2}succeeded +\S+s +echo 'one\\u001b]0;title\\u0007'$/),
    expect.stringMatching(/ failed +\S+s +tasks check$/),
  ]);
  expect(await listed('--status', 'failed,cancelled')).toEqual([second]);
  expect(await listed('ONE', '--since', '1h')).toEqual([first]);
  expect(await listed('--until', '2020-01-01')).toEqual([]);
  expect((await cmdux(['show', second.id])).stdout).toMatch(/Status +failed \(3\)\n[^]*\n\nchecked$/);

  expect(await cmdux(['rerun', second.id], { cwd: '/' })).toMatchObject({ exitCode: 3, stdout: 'checked' });
  expect(JSON.parse((await cmdux(['show', 'last', '--json'])).stdout)).toMatchObject({ rerunOf: second.id, cwd });
});

test('--no-history records nothing', async () => {
  const { cmdux, home } = project({ 'cmdux.json': config });
  await Promise.all([cmdux(['run', '--no-history', 'true']), cmdux(['tasks', 'check', '--no-history'])]);
  expect(readdirSync(home)).toEqual([]);
});

test('a masked run is not run again', async () => {
  const { cmdux } = project();
  await cmdux(['run', 'echo', '--token=abcdef']);
  expect(await cmdux(['rerun', 'last'])).toMatchObject({
    exitCode: 2,
    stdout: '',
    stderr: expect.stringContaining('secret'),
  });
});

test.each([
  [['show', 'nope-1'], 'No run "nope-1"'],
  [['history', '--since', '01/02/2026'], '--since takes'],
  [['history', '--status', 'broken'], '--status takes'],
  [['inspect', '--port', 'any'], '--port takes'],
  [['history', '-n', 'many'], '--limit takes'],
])('%j is refused', async (args, message) => {
  expect(await project().cmdux(args)).toMatchObject({ exitCode: 2, stderr: expect.stringContaining(message) });
});

test('inspect serves the recordings until it is stopped', async () => {
  const { argv, options, cmdux } = project();
  const host = startHost([...argv, 'inspect'], options);
  expect(await (await fetch(await host.nextLine())).text()).toContain('cmdux');
  expect(await cmdux(['inspect', 'nowhere'])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('nowhere'),
  });
});
