import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseEnvFile } from '../../../common/text/parse-env-file.js';
import { runners, testEngine } from '../../rig/engine.js';
import { scratchDirectory } from '../../rig/processes.js';

function fileWith(content) {
  const file = join(scratchDirectory(), '.env');
  writeFileSync(file, content);
  return file;
}

describe('the format', () => {
  test.each([
    ['  export A = b c  # note', 'b c'],
    ['A=', ''],
    ['A= # note', ''],
    ['A=#fff', '#fff'],
    ['A=x=y#z', 'x=y#z'],
    ['A=$HOME', '$HOME'],
    ["A=' b # \\n '", ' b # \\n '],
    ['A="b\\n\\"c\\"" # note', 'b\n"c"'],
    ['A="C:\\dir\\"', 'C:\\dir\\'],
    ['A="one\ntwo"', 'one\ntwo'],
    ['A=`it\'s "b"`', 'it\'s "b"'],
    ['A={"b": "c"}', '{"b": "c"}'],
  ])('%j', (line, value) => {
    expect(parseEnvFile(`# head\n\n${line}\nB="1"`, '.env')).toEqual([
      ['A', value],
      ['B', '1'],
    ]);
  });

  test.each([
    ['A: b', 'This line must be NAME=value'],
    ['A="b', 'The value of A has an unclosed " quote'],
    ['A="b\nB="c"', 'The value of A goes on after its closing " quote'],
    ['A=b\0', 'This line has a NUL'],
  ])('%j is refused with its line', (text, message) => {
    expect(() => parseEnvFile(`OK=1\n${text}`, '.env')).toThrow(`.env:2: ${message}`);
  });
});

test.each(runners)('files give way to later files, to the host and to env, on the %s runner', async (_, runner) => {
  const defaults = { envFile: fileWith('A=1\nB=1\nC=1\nD=1\nHOME=/from/file') };
  const engine = testEngine({ runner: runner(), defaults });
  const options = { shell: true, envFile: fileWith(Buffer.from('\ufeffB=é\r\n', 'utf16le')), env: { C: 3, D: null } };
  expect((await engine.run('echo $A$B$C$D $HOME', options)).stdout).toBe(`1é3 ${process.env.HOME}`);
  expect((await engine.run('printenv HOME', { extendEnv: false })).stdout).toBe('/from/file');
});

test('an absent file is an error unless it is optional', async () => {
  const engine = testEngine();
  const directory = scratchDirectory();
  const file = join(directory, '.env');
  const { error, attempts } = await engine.run('true', { envFile: file });
  expect([error.code, attempts]).toEqual(['IO_ERROR', 0]);
  expect(error.message).toContain(`${file} does not exist`);
  expect((await engine.run('true', { envFile: [{ file, optional: true }] })).status).toBe('succeeded');
  expect((await engine.run('true', { envFile: directory })).error.message).toContain('is a directory');
});

test('its values stay out of the state, and its secrets out of history', async () => {
  const dir = scratchDirectory();
  const engine = testEngine({ history: { dir } });
  const envFile = fileWith('API_TOKEN=k9Qz7Lw2Xp\nDB=postgres://me:Tr0ub4dor3@db/app\nCOLOUR=turquoise\n');
  await engine.run('true', { envFile });
  expect(JSON.stringify(engine.store.getState())).not.toMatch(/k9Qz7Lw2Xp|turquoise/);
  const { stdout } = await engine.run('echo $API_TOKEN $COLOUR; echo $DB | cut -c15-24', { envFile, shell: true });
  expect(stdout).toBe('k9Qz7Lw2Xp turquoise\nTr0ub4dor3');
  await engine.close();
  const files = readdirSync(dir, { recursive: true }).filter((name) => name.endsWith('.jsonl'));
  const recorded = files.map((name) => readFileSync(join(dir, name), 'utf8')).join('');
  expect(recorded).toContain('turquoise');
  expect(recorded).not.toMatch(/k9Qz7Lw2Xp|Tr0ub4dor3/);
});

const SECRET = 'k9Qz7Lw2Xp';
const args = [SECRET];

test.each([
  ['a run', {}, (engine, envFile) => engine.run(['echo', SECRET], { envFile })],
  ['an alias', {}, (engine) => engine.run(['say', SECRET])],
  ['a list under defaults', { isDefault: true }, (engine) => engine.runTasks('greet', { args })],
  [
    'a list with options',
    {},
    (engine, envFile) => engine.runTasks({ options: { envFile }, tasks: ['echo'] }, { args }),
  ],
  ['a task with options', {}, (engine, envFile) => engine.runTasks([{ run: 'echo', options: { envFile } }], { args })],
])(
  'its secrets are masked in the words of %s, which are recorded before it starts',
  async (_, { isDefault }, start) => {
    const dir = scratchDirectory();
    const envFile = fileWith(`API_TOKEN=${SECRET}`);
    const engine = testEngine({
      history: { dir },
      defaults: isDefault ? { envFile } : {},
      mappings: [{ alias: 'say', command: 'echo', run: { envFile } }],
      tasks: { greet: 'echo' },
    });
    expect((await start(engine, envFile)).status).toBe('succeeded');
    await engine.close();
    const files = readdirSync(dir, { recursive: true }).filter((name) => name.endsWith('.jsonl'));
    const recorded = files.map((name) => readFileSync(join(dir, name), 'utf8')).join('');
    expect(recorded).toMatch(/echo '?\*\*\*/);
    expect(recorded).not.toContain(SECRET);
  },
);
