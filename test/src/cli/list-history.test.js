import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../../rig/cli.js';

/** Each of these commands adds its name to a log. `flaky` fails until the file `fixed` exists. */
const sh = (title, then, more) => ({ title, run: ['sh', '-c', `echo ${title} >>log; ${then}`], ...more });
const step = (title, more) => sh(title, 'true', more);
const flaky = (title, more) => sh(title, 'test -e fixed || { echo "the cause"; exit 3; }', more);
const service = (id, more) => sh(id, 'echo up; exec cat', { id, ready: 'up', ...more });

function projectWith(files) {
  const made = project(files);
  const json = async (...args) => JSON.parse((await made.cmdux([...args, '--json'])).stdout);
  /** Runs the CLI, and gives the tasks that ran. */
  const ran = async (args, options) => {
    made.write('log', '');
    const { exitCode, stderr } = await made.cmdux(args, options);
    return { exitCode, stderr, log: readFileSync(join(made.cwd, 'log'), 'utf8').split('\n').filter(Boolean) };
  };
  return { ...made, json, ran };
}

test('a list is listed, found by its name, and shown with the cause of its failure', async () => {
  const tasks = { release: [step('build'), { title: 'checks', tasks: [flaky('test')] }, step('publish')] };
  const { cmdux, json, cwd } = projectWith({ 'cmdux.json': { tasks } });
  await cmdux(['run', 'true']);
  await cmdux(['tasks', 'release']);

  expect((await cmdux(['history'])).stdout).toMatch(/^.* true\n\w+-1 .* failed +\S+s +tasks release$/);
  const [list, ...others] = await json('history', 'release');
  expect([list, others]).toMatchObject([{ kind: 'list', name: 'release', status: 'failed', cwd }, []]);
  const all = await json('history');
  expect(all.map(({ exitCode }) => exitCode)).toEqual([0, 0, 3]);
  expect(await json('history', '--runs')).toEqual(all);
  expect(await json('history', '--lists')).toEqual([list]);
  expect((await cmdux(['show', 'last'])).stdout).toMatch(
    /✓ build .*\n✗ checks .*\n {2}✗ test .*\n■ publish .*cancelled.*\n\n✗ checks › test\n {2}the cause\n.*code 3/,
  );
  expect((await json('show', list.id)).tasks[1].tasks[0].runs).toMatchObject([{ exitCode: 3, output: 'the cause\n' }]);
});

test('a rerun has the names, arguments and config of the list, from any directory', async () => {
  const tasks = { one: [{ run: ['sh', '-c', 'echo "$1" >>log', 'sh', '%args%'] }], two: [step('two')] };
  const { ran, json, cwd, cmdux } = projectWith({ 'other.json': { tasks } });
  await ran(['tasks', '-c', 'other.json', 'one', 'two', '--', 'a; b']);
  const first = await json('show', 'last');
  expect(await ran(['rerun', 'last'], { cwd: '/' })).toMatchObject({ exitCode: 0, log: ['a; b', 'two'] });
  expect((await json('show', 'last')).request).toEqual({ ...first.request, rerunOf: first.id });
  expect(await ran(['rerun', 'last', '--failed'])).toMatchObject({
    log: [],
    stderr: expect.stringContaining('Nothing failed'),
  });

  rmSync(cwd, { recursive: true });
  const { exitCode, stderr } = await cmdux(['rerun', 'last'], { cwd: '/' });
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining('cannot be entered')]);
});

test.each([
  [
    'the services that are needed, and clean-up',
    [
      step('build', { id: 'build' }),
      service('db'),
      service('api', { needs: ['db', 'build'] }),
      service('mail'),
      step('send', { needs: 'mail' }),
      flaky('e2e', { needs: 'api' }),
      step('clean', { always: true }),
    ],
    ['db', 'api', 'e2e', 'clean'],
  ],
  [
    'a service that no task names, only in a group with work left',
    [{ tasks: [service('a'), step('done'), step('tidy', { always: true })] }, { tasks: [service('b'), flaky('test')] }],
    ['b', 'test'],
  ],
  [
    'all of a group that was rolled back',
    [step('a'), { rollback: 'true', tasks: [step('b'), flaky('c')] }],
    ['b', 'c'],
  ],
  ['the second of two tasks with one title', [step('same'), flaky('same')], ['same']],
  ['no used list that succeeded', [{ use: 'build' }, flaky('test'), { use: 'build' }], ['test']],
  [
    'no task whose title was masked',
    [{ run: ['sh', '-c', 'echo publish >>log', '--token=abcdef123'] }, flaky('announce')],
    ['announce'],
  ],
  ['a failure that was allowed', [flaky('lint', { allowFailure: true }), step('test')], ['lint']],
])('--failed repeats %s', async (_, go, expected) => {
  const { ran, write } = projectWith({ 'cmdux.json': { tasks: { go, build: [step('compile')] } } });
  await ran(['tasks', 'go']);
  write('fixed', '');
  expect(await ran(['rerun', 'last', '--failed'])).toMatchObject({ exitCode: 0, log: expected });
});

test('--failed follows an edited config, and remembers success through several tries', async () => {
  const { ran, write } = projectWith({ 'cmdux.json': { tasks: { go: [step('a'), flaky('b'), flaky('c')] } } });
  await ran(['tasks', 'go']);
  write('cmdux.json', { tasks: { go: [step('new'), step('a'), step('b'), flaky('c')] } });
  expect(await ran(['rerun', 'last', '--failed'])).toMatchObject({ exitCode: 1, log: ['new', 'b', 'c'] });
  write('fixed', '');
  expect(await ran(['rerun', 'last', '--failed'])).toMatchObject({ exitCode: 0, log: ['c'] });
});

test('--failed knows a function that changed its title, and warns of the context', async () => {
  const code = `export default { tasks: { go: [
    { title: 'one', task: (_, task) => { task.title = 'renamed'; return task.run(['sh', '-c', 'echo one >>log']); } },
    ${JSON.stringify(flaky('two'))}] } };`;
  const { ran } = projectWith({ 'cmdux.config.mjs': code });
  expect((await ran(['tasks', 'go'])).log).toEqual(['one', 'two']);
  const { log, stderr } = await ran(['rerun', 'last', '--failed']);
  expect([log, stderr]).toEqual([['two'], expect.stringContaining('context')]);
});

test('a list with a secret in its arguments is masked, and is not run again', async () => {
  const { cmdux } = projectWith({ 'cmdux.json': { tasks: { go: 'echo' } } });
  await cmdux(['tasks', 'go', '--', '--token', 'abcdef123']);
  expect((await cmdux(['show', 'last', '--json'])).stdout).not.toContain('abcdef123');
  expect(await cmdux(['rerun', 'last'])).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('secret') });
});

test('an argument that is a secret only in its command is masked in the list too', async () => {
  const { cmdux } = project({ 'cmdux.json': { tasks: { db: 'curl --version' } } });
  await cmdux(['tasks', 'db', '--', '-u', 'me:hunter']);
  const { stdout } = await cmdux(['history', '--json', 'tasks']);
  expect([JSON.parse(stdout)[0].command, stdout.includes('hunter')]).toEqual(["tasks db -- -u '***'", false]);
});
