import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/index.js';
import { fakeRunner } from '../../../src/testing.js';
import { project } from '../../rig/cli.js';
import { testEngine } from '../../rig/engine.js';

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

/** An engine for a config, whose runs each add their runner and first stage to `sent`. */
async function recordingEngine(file, { isOwnRemote = false } = {}) {
  const { cwd } = project({ 'cmdux.json': file });
  const sent = [];
  const record = (on, remote) => {
    const fake = fakeRunner([[/./, {}]]);
    return {
      remote,
      close: () => fake.close(),
      start: (job, emit) => (sent.push({ on, ...job.stages[0] }), fake.start(job, emit)),
    };
  };
  const config = await loadConfig({ cwd, user: false, packs: false });
  const engine = testEngine({
    ...config,
    runner: record('default', isOwnRemote),
    runners: { box: record('box', true) },
  });
  return { cwd, engine, sent };
}

test('a program beside the config is not sent to another machine', async () => {
  const mappings = [
    { alias: 'a', command: './a.sh', mappings: [{ alias: 'far', command: 'far', run: { on: 'box' } }] },
    { alias: 'up', command: '../up.sh', shell: true },
    { alias: 'make', command: '/usr/bin/make' },
  ];
  const { cwd, engine, sent } = await recordingEngine({ mappings });
  for (const [command, on] of [['a', 'box'], ['up', 'box'], ['make | a', 'box'], ['a far']]) {
    expect((await engine.run(command, { on })).error.message).toMatch(/\.\/ program, cannot cross to the runner "box"/);
  }
  await engine.run('a').unwrap();
  await engine.run('make', { on: 'box' }).unwrap();
  expect(sent).toMatchObject([
    { on: 'default', argv: [join(cwd, 'a.sh')] },
    { on: 'box', argv: ['/usr/bin/make'] },
  ]);
});

test("a list's directories cross as they were written, whoever sends it", async () => {
  const build = {
    options: { cwd: 'app', localDir: '../tools' },
    tasks: ['one', { run: 'two', options: { cwd: 'lib' } }],
  };
  const tasks = {
    build,
    far: [{ use: 'build', options: { on: 'box' } }],
    ship: [{ run: 'alias' }],
    outer: [{ use: 'ship', options: { cwd: 'out' } }],
  };
  const mappings = [{ alias: 'alias', command: 'x', run: { on: 'box' } }];
  const { cwd, engine, sent } = await recordingEngine({ mappings, tasks });
  const placesOf = async (list) => {
    await engine.runTasks(list).unwrap();
    return sent.splice(0).map(({ on, cwd }) => `${on} ${cwd}`);
  };
  expect(await placesOf('build')).toEqual([`default ${cwd}/app`, `default ${cwd}/lib`]);
  expect(await placesOf('far')).toEqual(['box app', 'box lib']);
  expect(await placesOf({ options: { on: 'box' }, tasks: [{ use: 'build' }] })).toEqual(['box app', 'box lib']);
  expect(await placesOf('outer')).toEqual(['box out']);

  const remote = await recordingEngine({ tasks: { build } }, { isOwnRemote: true });
  await remote.engine.runTasks('build').unwrap();
  expect(remote.sent).toMatchObject([{ cwd: 'app', localDir: '../tools' }, { cwd: 'lib' }]);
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
});

test('an open stdin does not keep the CLI from exiting after a remote alias', async () => {
  const quiet = project({ ...farApp, 'cmdux.json': { runners, mappings: [{ alias: 'ok', command: 'true', run }] } });
  await quiet.cmdux(['trust']);
  expect(await quiet.cmdux(['run', '--trusted', 'ok'])).toMatchObject({ exitCode: 0, stderr: '' });
});

test('the approval question and the dry run say where a task will run, and its rollback follows it', async () => {
  const tasks = {
    fail: [{ run: 'false', options: { cwd: 'app' }, rollback: 'touch undone' }],
    ship: [{ use: 'fail', options: { on: 'box' } }],
  };
  const { cmdux } = project({ ...farApp, 'cmdux.json': { runners, tasks, policy: { ask: ['touch'] } } });
  expect((await cmdux(['tasks', 'ship', '--dry-run'])).stdout).toMatch(
    /false {2}\(on box, in app\)\s+rollback: \$ touch undone {2}\(on box, in app\)/,
  );
  expect((await cmdux(['tasks', 'ship'])).stderr).toContain('`touch undone` on box (The policy asks');
});
