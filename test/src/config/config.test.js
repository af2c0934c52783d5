import { chmodSync, chownSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readDataFile } from '../../../src/config/data-file.js';
import { CommandMapper, loadConfig } from '../../../src/index.js';
import { project } from '../../rig/cli.js';
import { built, testEngine } from '../../rig/engine.js';

const sample = new URL('../../fixtures/formats/config-1.json', import.meta.url).pathname;
const JSONC = readFileSync(sample, 'utf8');
const { data } = readDataFile(sample);
const YAML = `version: 1
mappings:
  - alias: é
    command: echo
    default: 1.10
    description:
    run:
      env: { PORT: 3000, CI: true }
      timeout: 5000
tasks:
  check:
    - run: true
      retry: 2
      always: true
defaults:
  preferLocal: true
`;

function load(files, options) {
  const place = project(files);
  vi.stubEnv('CMDUX_HOME', join(place.cwd, 'home'));
  onTestFinished(() => vi.unstubAllEnvs());
  return { ...place, config: loadConfig({ ...options, cwd: join(place.cwd, options?.cwd ?? '.') }) };
}

const utf16 = (text) => Buffer.from(text, 'utf16le');
const SAVINGS = {
  clean: (text) => text,
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16 from PowerShell': (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'big-endian UTF-16 with no mark': (text) => utf16(text).swap16(),
  tabs: (text) => text.replace(/^ +/gm, (indent) => '\t'.repeat(indent.length / 2)),
};
const FORMS = {
  'cmdux.json': JSONC,
  'cmdux.yaml': YAML,
  'package.json': JSON.stringify({ name: 'x', cmdux: data }, null, 2),
  'cmdux.config.ts': `const config: object = ${JSON.stringify(data)};\nexport default config;`,
  'cmdux.config.js': `module.exports = ${JSON.stringify(data)};`,
};

test.each(Object.keys(FORMS).flatMap((name) => Object.keys(SAVINGS).map((saving) => [name, saving])))(
  '%s, saved with %s',
  async (name, saving) => {
    const { config, cwd } = load({ [name]: SAVINGS[saving](FORMS[name]) });
    expect(await config).toEqual({
      mappings: [
        { alias: 'é', command: 'echo', default: '1.10', run: { env: { PORT: '3000', CI: 'true' }, timeout: 5000 } },
      ],
      tasks: { check: [{ run: 'true', retry: 2, always: true, options: { projectDir: cwd } }] },
      defaults: { preferLocal: true },
    });
  },
);

test.each([
  ['cmdux.json', '{\n"mappings": [\n{ "alias": "a" }]}', 'cmdux.json:3: mappings[0].command is missing'],
  ['cmdux.json', '{\n\n"mapings": []}', ':3: mapings is not known. Did you mean "mappings"?'],
  ['cmdux.json', '{"tasks": {"a": [\n{"run": "x",\n"retry": "2"}]}}', ':3: tasks.a[0].retry must be'],
  ['cmdux.json', '{"tasks": {\n"a": [{"run": "x", "needs": "y"}]}}', ':2: tasks.a: x needs "y"'],
  ['cmdux.json', '{"tasks": {},\n"tasks": {}}', ':2: "tasks" stands twice'],
  ['cmdux.json', '{"tasks": {}\n"defaults": {}}', ':2: Comma expected'],
  ['cmdux.json', '{\n“tasks”: {}}', ':2: “ is no JSON quote'],
  ['cmdux.json', '{"defaults": {"cwd": "C:\\work"}}', 'Write a backslash as \\\\'],
  ['cmdux.json', '{"tasks": []}', ':1: tasks must be an object'],
  ['cmdux.json', '{"defaults": {"timout": 1}}', ':1: defaults.timout is not known'],
  ['cmdux.json', '{"version": 2}', 'needs a later cmdux'],
  ['cmdux.json', Buffer.from('{\n// caf\xe9\n}', 'latin1'), ':2: This is not UTF-8'],
  ['package.json', Buffer.from('{"cmdux": {},\n"author": "Ren\xe9"}', 'latin1'), 'package.json:2: This is not UTF-8'],
  ['mapping.json', Buffer.from('{"alias": "\xe9"}', 'latin1'), 'mapping.json:1: This is not UTF-8'],
  ['package.json', utf16('{"cmdux": {}\n"name": "x"}'), 'package.json:2: Comma expected'],
  ['cmdux.config.js', Buffer.from('// caf\xe9', 'latin1'), /^[^:]+:1: This is not UTF-8/],
  ['cmdux.json', '['.repeat(1e5), 'nested too deep'],
  ['mapping.json', '{"alias": "a",\n"command": 1}', 'mapping.json:2: mappings[0].command must be string'],
  ['package.json', '{"cmdux":\n{"defaults":\n{"timeout": "5s"}}}', 'package.json:3: defaults.timeout must be number'],
  ['cmdux.yaml', 'mappings:\n  - alias: a\n    comand: b\n', 'cmdux.yaml:3: mappings[0].comand is not known'],
  ['cmdux.yaml', 'tasks: {}\nmappings: { g: git }', ':2: mappings has "g" as a key, but aliases are not given by name'],
  ['cmdux.yaml', 'mappings: { g: { command: git } }', 'Write an array: [{ "alias": "g", "command": "git" }].'],
  ['cmdux.yaml', 'mappings: [g: git]', 'Write an array: [{ "alias": "g", "command": "git" }].'],
  [
    'cmdux.yaml',
    'mappings:\n- alias: g\n  command: git\n  mappings: { s: status }',
    ':4: mappings[0].mappings has "s"',
  ],
  ['cmdux.yaml', 'tasks: {}\ntasks: {}\n', 'cmdux.yaml:2: Map keys must be unique'],
  ['cmdux.yaml', 'mappings: &a [{ alias: a, command: b, mappings: *a }]', 'nested too deep'],
  ['cmdux.config.ts', 'const a = 1;\nthrow new Error("no");', 'cmdux.config.ts:2: no'],
  ['cmdux.config.ts', 'const a = 1;\nconst = ;', 'cmdux.config.ts:2: '],
])('a fault names its file, line and cause: %#', async (name, content, message) => {
  await expect(load({ [name]: content }).config).rejects.toThrow(message);
});

test('an engine also says how to write mappings that were given by name', () => {
  const advice = 'Write an array: [{ "alias": "g", "command": "git" }].';
  expect(() => testEngine({ mappings: { g: 'git' } })).toThrow(advice);
  expect(() => new CommandMapper({ g: 'git' })).toThrow(advice);
});

test("the nearest file is found past other tools' files, and stands over the user's own", async () => {
  const files = {
    'home/cmdux.yaml':
      'mappings: [{ alias: a, command: user }, { alias: b, command: user }]\ndefaults: { env: { A: user, B: user } }',
    'cmdux.json': { mappings: { alias: 'a', command: 'too-far' } },
    'app/mapping.json': [{ alias: 'b', command: 'project' }],
    'app/src/package.json': { dependencies: { cmdux: '*' } },
    'app/package.json': '{\n<<<<<<< HEAD\n"dependencies": { "cmdux": "*" }',
    'app/src/mapping.json': { properties: { alias: {} } },
  };
  const commands = async (options) =>
    (await load(files, { cwd: 'app/src', ...options }).config).mappings.map(({ command }) => command);
  expect(await commands()).toEqual(['user', 'project']);
  expect(await commands({ user: false })).toEqual(['project']);
  expect(await commands({ file: '../../cmdux.json' })).toEqual(['too-far']);
});

test('an accent matches however it is composed, and an extension in any case', async () => {
  const engine = testEngine(await load({ 'A.YAML': YAML.normalize('NFD') }, { file: 'A.YAML' }).config);
  expect(engine.map('\u00e9').command).toBe('echo 1.10');
});

test("a list comes back as a list, and a number in a task's env as text", async () => {
  const tasks = { build: 'tsc -b', serve: [{ run: 'vite', options: { env: { PORT: 3000, OLD: null } } }] };
  const loaded = await load({ 'cmdux.json': { tasks } }).config;
  expect(loaded.tasks.build.tasks).toEqual(['tsc -b']);
  expect(loaded.tasks.serve[0].options.env).toEqual({ PORT: '3000', OLD: null });
});

test('relative paths are relative to the file', async () => {
  const { config, cwd } = load(
    {
      'my app/cmdux.json': {
        mappings: [
          { alias: 'tool', command: './bin/tool.sh a' },
          { alias: 'there', command: 'pwd', run: { cwd: 'bin' } },
        ],
        tasks: { where: [{ run: 'pwd' }, { run: 'there' }] },
      },
      'my app/bin/tool.sh': '#!/bin/sh\necho ran $1',
    },
    { cwd: 'my app/bin' },
  );
  chmodSync(join(cwd, 'my app/bin/tool.sh'), 0o755);
  const engine = testEngine(await config);
  expect((await engine.run('tool')).stdout).toBe('ran a');
  const printed = [];
  await engine.runTasks('where', {
    renderer: () => ({
      update: (_, { type, payload }) => type === 'RUN_OUTPUT' && printed.push(payload.chunks[0].text),
    }),
  });
  expect(printed).toEqual([`${cwd}/my app\n`, `${cwd}/my app/bin\n`]);
});

test("a code config's tasks may have live options beside relative paths", async () => {
  const source = `export default { tasks: { go: [{ run: 'echo hi', options: {
    cwd: new URL('file:///'), stdout: [function* (line) { yield line + '!'; }, { file: 'out' }] } }] } };`;
  const { config, cwd } = load({ 'cmdux.config.js': source });
  await testEngine(await config)
    .runTasks('go')
    .unwrap();
  expect(readFileSync(join(cwd, 'out'), 'utf8')).toBe('hi!\n');
});

test.runIf(process.getuid?.() === 0)("another user's file in a shared directory is refused", async () => {
  const { cwd } = project({ 'cmdux.json': {} });
  chownSync(join(cwd, 'cmdux.json'), 4321, 4321);
  chmodSync(cwd, 0o1777);
  await expect(loadConfig({ cwd, user: false, packs: false })).rejects.toThrow('belongs to another user');
});

test('the JSON Schema agrees with the validator', () => {
  const valid = new Ajv({ strict: false }).compile(JSON.parse(readFileSync(built('schema.json'), 'utf8')));
  expect(valid(data)).toBe(true);
  const nested = (task) => ({ tasks: { a: { concurrent: 2, tasks: [{ tasks: [task] }] } } });
  expect(valid(nested({ run: ['a'], options: { env: { A: null }, stdout: ['inherit', { file: 'a' }] } }))).toBe(true);
  const service = { run: 'a', ready: { url: 'http://localhost' }, keep: true, restart: { count: 1, resetAfter: 5 } };
  expect(valid(nested({ ...service, options: { queue: 'q' } }))).toBe(true);
  expect(valid({ envFile: '.env', defaults: { env: { A: 1 } }, tasks: { a: 'tsc', b: ['tsc', { use: 'a' }] } })).toBe(
    true,
  );
  const faults = [
    { mapings: [] },
    { mappings: [{ alias: 'a' }] },
    { defaults: { env: { A: true } } },
    nested({ retry: 'x' }),
  ];
  expect(faults.map((each) => valid(each))).toEqual([false, false, false, false]);
});
