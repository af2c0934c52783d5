import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkNamedLists } from '../../../middleware/tasks/prepare-list.js';
import { importNpmScripts } from '../../../src/import/npm/import-npm.js';
import { project } from '../../rig/cli.js';

const OTHERS = { a: 'one', 'b:x': 'two', 'b:y': 'three', 'b:y:z': 'four', ab: 'npm run a && five' };
const use = (...names) => names.map((name) => ({ use: name }));

function convert(source, others = OTHERS) {
  const { lists, notes } = importNpmScripts({ ...others, it: source });
  checkNamedLists(Object.fromEntries(lists), 'plain');
  return { list: lists.get('it'), notes: notes.filter(({ script }) => script === 'it').map(({ message }) => message) };
}

test.each([
  ['tsc -b && vite build # fast', 'tsc -b && vite build # fast'],
  ['npm publish --tag test', 'npm publish --tag test'],
  ['x | y && z && npm run -s a && w > log', ['x | y && z', { use: 'a' }, 'w > log %args%']],
  ['npm run a -- -w "b c"', [{ use: 'a', args: ['-w', 'b c', '%args%'] }]],
  ['x && npm run a --', ['x', { use: 'a', args: ['%args%'] }]],
  ['npm run ab && npm run a', [{ use: 'ab', args: [] }, 'one']],
  ['npm run none --if-present && npm run a', use('a')],
  ['cross-env A="1 2" npm run a', { options: { env: { A: '1 2' } }, tasks: ['one'] }],
  ['run-s b:y b:*', use('b:y', 'b:x')],
  ['run-p -l --max-parallel=2 "b:**"', { concurrent: 2, tasks: use('b:x', 'b:y', 'b:y:z') }],
  ['npm-run-all a -p b:*', [{ use: 'a' }, { concurrent: true, tasks: use('b:x', 'b:y') }]],
  ['run-s -c ab b:x', { onFailure: 'continue', tasks: [{ use: 'ab', args: [], onFailure: 'cancel' }, { use: 'b:x' }] }],
  ['conc --kill-others-on-fail -c red "npm:b:*(!z)"', { concurrent: true, tasks: use('b:x', 'b:y') }],
  [
    'concurrently -n web "x --y" "npm run a && z"',
    {
      concurrent: true,
      onFailure: 'continue',
      tasks: [
        { title: 'web', run: 'x --y', options: { shell: true, preferLocal: true } },
        { onFailure: 'cancel', tasks: [{ use: 'a' }, 'z'] },
      ],
    },
  ],
])('`%s` is converted', (source, list) => {
  expect(convert(source)).toEqual({ list, notes: [] });
});

test.each([
  ['npm run a --workspaces', 'has --workspaces'],
  ['npm -w app test', 'has -w'],
  ['npm run none', 'no script'],
  ['npm run a | tee log', 'a pipe'],
  ['npm run a -- $FILE', 'the shell expands'],
  ['npm run a -- *.js', 'the shell expands'],
  ['cd app && npm run a', 'one shell'],
  ['A=1 && npm run a', 'one shell'],
  ['npm run a || true', 'one shell'],
  ['run-p --race a ab', 'has --race'],
  ['run-s "a -- {1}"', 'placeholder'],
  ['concurrently -k -s first x y', 'has -s'],
])('`%s` stays as it is, and is reported', (source, reason) => {
  expect(convert(source)).toEqual({ list: source, notes: [expect.stringContaining(reason)] });
});

test.each([
  ['echo $npm_package_version', 'only npm sets'],
  ['wireit', 'started by npm'],
  ['cmdux tasks it', 'its own name'],
  ['npm run it', 'loop: it → it'],
  ['echo %args%', 'would replace'],
  [7, 'not text'],
])('`%s` is left out', (source, reason) => {
  expect(convert(source)).toEqual({ list: undefined, notes: [expect.stringContaining(reason)] });
});

test('scripts that double each other are cut off', () => {
  const twice = Array.from({ length: 40 }, (_, at) => [`s${at + 1}`, `npm run s${at} && npm run s${at}`]);
  const { lists, notes } = importNpmScripts({ s0: 'x', ...Object.fromEntries(twice) });
  expect(lists.get('s2')).toEqual([{ use: 's1' }, 'x', 'x']);
  expect(notes[0].message).toContain('over 1000 tasks');
});

test('any scripts give valid lists, or notes', () => {
  const pieces = 'npm run ,run-s ,run-p ,concurrently ,npm:,a ,b ,prea ,* ,&& ,-- ,-c ,A=1 ,",x ,| ,#,; '.split(',');
  const source = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 7 });
  const property = fc.property(fc.record({ a: source, b: source, prea: source }), (scripts) => {
    const { lists, notes } = importNpmScripts(scripts);
    checkNamedLists(Object.fromEntries(lists), 'plain');
    expect(new Set([...lists.keys(), ...notes.map(({ script }) => script)]).size).toBe(3);
    for (const [, name] of JSON.stringify([...lists]).matchAll(/"use":"(\w+)"/g)) expect(lists.has(name)).toBe(true);
  });
  fc.assert(property, { seed: 7, numRuns: 2000 });
});

test('the lists of a workspace do what npm does with its scripts', async () => {
  const scripts = {
    clean: 'note clean pk/*',
    prebuild: 'npm run clean',
    build: 'npm run build --workspaces && note build',
    postbuild: 'note built',
    test: 'note test',
    version: 'note $npm_package_version',
    ci: 'MODE=ci npm test -- --bail && npm run build && npm run clean && npm run version && false && note never',
  };
  const { cmdux, cwd, options } = project({
    'package.json': { version: '1.2.3', workspaces: ['pk/*'], scripts },
    'pk/lib/package.json': { name: 'lib', scripts: { build: 'note lib' } },
    'node_modules/.bin/note': '#!/bin/sh\necho "${PWD##*/} $MODE $# $*" >>"$LOG"\n',
  });
  chmodSync(join(cwd, 'node_modules/.bin/note'), 0o755);
  const log = join(cwd, 'log');
  const settings = { cwd, reject: false, env: { ...options.env, LOG: log, npm_config_update_notifier: 'false' } };
  const trace = async (running) => {
    const { exitCode } = await running;
    const lines = readFileSync(log, 'utf8').trim().split('\n');
    rmSync(log);
    return { exitCode, lines };
  };

  const { stderr } = await cmdux(['import', 'npm', '--write']);
  expect(stderr).toMatch(
    /package.json:1: "build" .* --workspaces.*\n.*"version" is left out.*\n.*"ci" .* for "version"/,
  );
  for (const [count, ...words] of [
    [7, 'ci'],
    [4, 'build', '--', 'a b', '$X'],
  ]) {
    const expected = await trace(execa('npm', ['run', ...words], settings));
    expect(expected.lines).toHaveLength(count);
    expect(await trace(cmdux(['tasks', ...words], settings))).toEqual(expected);
  }
});

test('writing keeps what the config has, and gives the lists of another directory a cwd', async () => {
  const { cmdux, cwd } = project({
    'cmdux.json': '{\n  "tasks": {\n    "a": "mine" // Mine\n  }\n}\n',
    'app/package.json': { scripts: { a: 'theirs', where: 'pwd' } },
  });
  const { stdout, stderr } = await cmdux(['import', 'npm', 'app', '--write', 'cmdux.json']);
  expect([stdout, stderr]).toEqual([
    expect.stringContaining('Added 1 list'),
    expect.stringContaining('"a" is in the config'),
  ]);
  expect(readFileSync(join(cwd, 'cmdux.json'), 'utf8')).toContain('"a": "mine", // Mine');
  expect((await cmdux(['tasks', 'where'])).stdout).toContain(join(cwd, 'app'));
  expect(await cmdux(['import', 'npm', 'none'])).toMatchObject({ exitCode: 2 });
});
