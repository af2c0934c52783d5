import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../../rig/cli.js';
import { openTerminal, terminalTest } from '../../rig/terminal.js';

const policy = { ask: [{ match: 'echo push', reason: 'Changes the remote' }], deny: ['echo wipe'] };

test('a denied command exits with 126 and says why, even with --yes', async () => {
  const { cmdux } = project({ 'cmdux.json': { policy } });
  expect(await cmdux(['run', '--yes', 'echo', 'wipe'])).toMatchObject({
    exitCode: 126,
    stdout: '',
    stderr: 'cmdux: `echo wipe` is not allowed. The policy denies `echo wipe`.',
  });
});

terminalTest('the question gives the reason, for a run and for a task', async () => {
  const { argv, options } = project({ 'cmdux.json': { policy, tasks: { ship: [{ run: 'echo push' }] } } });
  for (const args of [
    ['run', 'echo', 'push'],
    ['tasks', 'ship'],
  ]) {
    const terminal = await openTerminal([...argv, ...args], options);
    await terminal.waitFor('Run `echo push` (Changes the remote)? [y/N]');
    await terminal.press('y', 'Enter');
    expect((await terminal.exited()).exitCode).toBe(0);
  }
});

test('a rollback that is asked about is settled too', async () => {
  const { cmdux } = project({ 'cmdux.json': { policy, tasks: { ship: [{ run: 'false', rollback: 'echo push' }] } } });
  const { exitCode, stderr } = await cmdux(['tasks', 'ship']);
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining('`echo push` (Changes the remote) needs approval')]);
});

test('map --explain gives the decision', async () => {
  const { cmdux } = project({ 'cmdux.json': { policy } });
  expect((await cmdux(['map', '--explain', 'echo', 'push'])).stdout).toMatch(/ask.*Changes the remote/);
});

test("a project can tighten the user's policy, and never loosen it", async () => {
  const loose = { allow: ['echo'], approved: ['echo push'], otherwise: 'allow', deny: ['true'] };
  const { cmdux, home } = project({ 'cmdux.json': { policy: loose } });
  writeFileSync(join(home, 'cmdux.json'), JSON.stringify({ policy }));
  const results = await Promise.all(
    ['echo wipe', 'echo push', 'true', 'echo'].map((line) => cmdux(['run', ...line.split(' ')])),
  );
  expect(results.map(({ exitCode }) => exitCode)).toEqual([126, 1, 126, 0]);
});

test('rerun honours a hold and a policy that the config has gained', async () => {
  const { cmdux, write } = project({
    'cmdux.config.mjs': "export default { mappings: [{ alias: 'e', command: 'echo' }] }",
  });
  await cmdux(['run', 'e', 'wipe']);
  const [{ id }] = JSON.parse((await cmdux(['history', '--json'])).stdout);
  write('cmdux.config.mjs', "export default { mappings: [{ alias: 'e', command: 'echo', hold: true }] }");
  expect((await cmdux(['rerun', id])).stderr).toContain('needs approval');
  write('cmdux.config.mjs', `export default ${JSON.stringify({ policy })}`);
  expect((await cmdux(['rerun', id])).exitCode).toBe(126);
});
