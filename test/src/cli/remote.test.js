import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/index.js';
import { project } from '../../rig/cli.js';

/** Its far side is the folder `far` beside the config file, with a variable that the host lacks. */
const runners = { box: { via: ['sh', '-c', 'cd far && WHERE=far exec "$@"', 'via'] } };
const run = { on: 'box', cwd: 'app' };
const farApp = { 'far/app/where.sh': 'echo $WHERE $OF_HOST ${PWD##*/far/}; cat; exit $1' };

test("a config's remote directories and programs are not anchored, and its files are", async () => {
  const { cwd } = project({
    'cmdux.json': {
      runners,
      mappings: [
        { alias: 'a', command: './a.sh', run: { on: 'box', inputFile: 'in' } },
        { alias: 'b', command: 'b', run: { cwd: 'app' }, mappings: [{ alias: 'c', command: 'c', run: { on: 'box' } }] },
      ],
      tasks: {
        all: [
          { run: 'a' },
          { run: 'a', options: { cwd: 'app' } },
          { run: 'x', options: run },
          { run: 'x', options: { cwd: 'app' } },
        ],
        far: {
          options: { on: 'box' },
          tasks: [
            { run: 'x', options: { cwd: 'app' } },
            { run: 'x', options: { on: 'default', cwd: 'app' } },
          ],
        },
      },
    },
  });
  const config = await loadConfig({ cwd, user: false, packs: false });
  expect(config.mappings).toMatchObject([
    { command: './a.sh', run: { inputFile: join(cwd, 'in') } },
    { run: { cwd: join(cwd, 'app') }, mappings: [{ run }] },
  ]);
  expect(config.tasks.all.map(({ options }) => options?.cwd)).toEqual([undefined, 'app', 'app', join(cwd, 'app')]);
  expect(config.tasks.far.tasks.map(({ options }) => options.cwd)).toEqual(['app', join(cwd, 'app')]);
});

test.each([
  [{ defaults: { on: 'box' } }, 'defaults cannot have `on`'],
  [{ runners: { box: { via: 'ssh box' } } }, 'runners.box.via must be an array of words'],
])('the config %j is refused', async (config, message) => {
  const { cwd } = project({ 'cmdux.json': config });
  await expect(loadConfig({ cwd, user: false, packs: false })).rejects.toThrow(message);
});

test('an alias with `on` relays its streams and its exit code, and can be shown, checked and run again', async () => {
  const mappings = [{ alias: 'where', command: 'sh where.sh', run, requires: 'sh' }];
  const { cmdux } = project({ ...farApp, 'cmdux.json': { runners, mappings, defaults: { env: { OF_HOST: 'host' } } } });
  expect(await cmdux(['where', '3'], { input: 'typed' })).toMatchObject({
    exitCode: 3,
    stdout: 'far app\ntyped',
    stderr: '',
  });
  expect(JSON.parse((await cmdux(['map', '--json', 'where'])).stdout).on).toBe('box');
  expect((await cmdux(['check'])).stdout).toContain('sh: found on box');

  const [{ id }] = JSON.parse((await cmdux(['history', '--json'])).stdout);
  expect((await cmdux(['show', id])).stdout).toMatch(/Runs on +box/);
  expect(await cmdux(['rerun', id], { input: '' })).toMatchObject({ exitCode: 3, stdout: 'far app' });
  // Its stdin stays open, which must not keep the CLI from exiting.
  const quiet = project({ ...farApp, 'cmdux.json': { runners, mappings: [{ alias: 'ok', command: 'true', run }] } });
  await quiet.cmdux(['trust']);
  expect(await quiet.cmdux(['run', '--trusted', 'ok'])).toMatchObject({ exitCode: 0, stderr: '' });
});

test('the approval question and the dry run say where a task will run, and its rollback follows it', async () => {
  const tasks = { ship: [{ run: 'false', options: run, rollback: 'touch undone' }] };
  const { cmdux } = project({ ...farApp, 'cmdux.json': { runners, tasks, policy: { ask: ['touch'] } } });
  expect((await cmdux(['tasks', 'ship', '--dry-run'])).stdout).toContain('$ false  (on box, in app)');
  expect((await cmdux(['tasks', 'ship'])).stderr).toContain('`touch undone` on box (The policy asks');
});
