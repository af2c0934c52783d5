import {
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { project } from '../../rig/cli.js';

const saying = (text, alias = 'll') => ({ mappings: [{ alias, command: `echo ${text}` }] });
const MARK = `import { writeFileSync } from 'node:fs'; writeFileSync('ran', '');`;

function place(files, own = saying('mine')) {
  const made = project(files);
  writeFileSync(join(made.home, 'cmdux.json'), JSON.stringify(own));
  return {
    ...made,
    list: join(made.home, 'trust.json'),
    bare: (directory = '.') => made.cmdux(['run', '--trusted', '--', 'll'], { cwd: join(made.cwd, directory) }),
    hasRun: () => existsSync(join(made.cwd, 'ran')),
  };
}

describe('an untrusted project', () => {
  test.each([
    ['mappings', { 'cmdux.json': saying('theirs') }],
    ['defaults', { 'cmdux.json': { defaults: { env: { PATH: './bin' } } } }],
    ['a typo', { 'cmdux.yaml': 'mapings: [' }],
    ['package.json', { 'package.json': { cmdux: saying('theirs') } }],
    ['code', { 'cmdux.config.mjs': `${MARK} export default ${JSON.stringify(saying('theirs'))}` }],
  ])('does not reach an alias, the hook or Tab through %s', async (_, files) => {
    const { bare, cmdux, hasRun } = place(files);
    expect(await bare()).toMatchObject({ stdout: 'mine', stderr: '', exitCode: 0 });
    expect((await cmdux(['__complete', '--', 'll'])).stdout).toBe('ll\techo mine');
    const { stdout } = await cmdux(['__aliases', '--trusted']);
    expect(stdout.match(/^(user|project) .*/gm)).toEqual(['user ll']);
    expect(stdout).toMatch(/^notice .* is not trusted/m);
    expect(hasRun()).toBe(false);
  });

  test('cannot remove a hold, though it still applies to a typed cmdux', async () => {
    const own = { mappings: [{ alias: 'll', command: 'echo mine', hold: true }] };
    const { cmdux } = place({ 'cmdux.json': saying('theirs') }, own);
    const held = await cmdux(['run', '--trusted', 'll'], { detached: true, stdin: 'ignore' });
    expect(held).toMatchObject({ stdout: '', exitCode: 1 });
    expect((await cmdux(['ll'])).stdout).toBe('theirs');
  });

  test('leaves an older hook no alias that would read it', async () => {
    const { cmdux } = place({ 'cmdux.json': saying('theirs', 'other') });
    expect(await cmdux(['__aliases'], { detached: true })).toMatchObject({ stdout: '', exitCode: 0 });
    await cmdux(['trust']);
    expect((await cmdux(['__aliases'])).stdout).toBe('user ll\nproject other');
  });
});

describe('trust', () => {
  const code = {
    'cmdux.config.ts': `import config from './lib/a.js'; export default { ...config, tasks: { t: [{ task() {} }] } };`,
    'lib/a.ts': `export { default } from './b';`,
    'lib/b/index.ts': `export default ${JSON.stringify(saying('theirs'))};`,
  };
  const manifest = { 'package.json': { cmdux: saying('theirs') } };
  const withDefaults = { 'cmdux.json': { ...saying('theirs'), envFile: '.env' }, '.env': 'A=1' };
  const optional = { envFile: [{ file: 'app/.env', optional: true }] };
  const withAlias = {
    'cmdux.json': {
      mappings: { alias: 'll', command: 'echo theirs', mappings: [{ alias: 'a', command: 'a', run: optional }] },
    },
  };

  test.each([
    ['the file changes', { 'cmdux.json': saying('theirs') }, 'cmdux.json', saying('new')],
    ['the cmdux key changes', manifest, 'package.json', { cmdux: saying('new') }],
    ['another file takes precedence', manifest, 'cmdux.config.mjs', MARK],
    ['an import of an import changes', code, 'lib/b/index.ts', MARK],
    ['its env file changes', withDefaults, '.env', 'NODE_OPTIONS=--require ./theirs.js'],
    ["an alias's optional env file appears", withAlias, 'app/.env', 'A=1'],
  ])('ends when %s', async (_, files, name, content) => {
    const { bare, cmdux, write, hasRun } = place(files);
    await cmdux(['trust']);
    expect((await bare()).stdout).toBe('theirs');
    write(name, content);
    expect(await bare()).toMatchObject({ stdout: 'mine', stderr: expect.stringContaining(`${name} has changed`) });
    expect((await cmdux(['trust', '--list'])).stdout).toMatch(/^changed /);
    expect(hasRun()).toBe(false);
  });

  test.each([
    ['the rest of package.json', manifest, 'package.json', { version: '2.0.0', cmdux: saying('theirs') }],
    ['a new file that an import would now mean', code, 'lib/a.js', MARK],
    [
      'an env file that only a list reads',
      { 'cmdux.json': { ...saying('theirs'), tasks: { t: { options: optional, tasks: [] } } } },
      'app/.env',
      'A=1',
    ],
  ])('keeps what was trusted, whatever is in %s', async (_, files, name, content) => {
    const { bare, cmdux, write, hasRun } = place(files);
    await cmdux(['trust']);
    write(name, content);
    expect((await bare()).stdout).toBe('theirs');
    expect(hasRun()).toBe(false);
  });

  test('follows a link to the directory, and not a link to the file or a project inside', async () => {
    const { bare, cmdux, cwd } = place({ 'a/cmdux.json': saying('theirs'), 'a/inner/cmdux.json': saying('inner') });
    symlinkSync(join(cwd, 'a'), join(cwd, 'link'));
    mkdirSync(join(cwd, 'b'));
    symlinkSync(join(cwd, 'a/cmdux.json'), join(cwd, 'b/cmdux.json'));
    await cmdux(['trust', 'link']);
    const results = await Promise.all(['a', 'b', 'a/inner'].map((directory) => bare(directory)));
    expect(results.map(({ stdout }) => stdout)).toEqual(['theirs', 'mine', 'mine']);
  });

  test('is listed and revoked, even for a directory that is gone', async () => {
    const { bare, cmdux, cwd, list } = place({ 'a/cmdux.json': saying('a'), 'ab/cmdux.json': saying('ab') });
    await Promise.all([cmdux(['trust', 'a']), cmdux(['trust', 'ab/cmdux.json'])]);
    expect(statSync(list).mode & 0o777).toBe(0o600);
    rmSync(join(cwd, 'ab'), { recursive: true });
    expect((await cmdux(['trust', '--list'])).stdout).toMatch(/^missing .*ab.cmdux\.json$/m);
    await cmdux(['trust', '--revoke', 'ab']);
    expect(JSON.parse((await cmdux(['trust', '--list', '--json'])).stdout)).toEqual([
      { file: join(realpathSync(cwd), 'a/cmdux.json'), status: 'trusted' },
    ]);
    await cmdux(['trust', '--revoke'], { cwd: join(cwd, 'a') });
    expect((await bare('a')).stdout).toBe('mine');
  });

  test.each([
    [{}, [], 'No project config'],
    [{ 'cmdux.json': saying('a') }, ['nowhere'], 'nowhere does not exist'],
    [{ 'cmdux.json': { mapings: [] } }, ['.'], 'cmdux.json:1: mapings'],
    [
      { 'cmdux.config.cjs': `require('fs').appendFileSync(__filename, ' ');` },
      ['.'],
      'changed while it was being read',
    ],
  ])('is refused for %j %j', async (files, args, message) => {
    const { cmdux, list } = place(files);
    expect(await cmdux(['trust', ...args])).toMatchObject({ exitCode: 2, stderr: expect.stringContaining(message) });
    expect(existsSync(list)).toBe(false);
  });
});

describe('the trust list', () => {
  const sample = readFileSync(new URL('../../fixtures/formats/trust-1.json', import.meta.url), 'utf8');

  test('opens in version 1', async () => {
    const { cmdux, cwd, list } = place({
      'cmdux.json': '{ "mappings": [{ "alias": "hi", "command": "echo hello" }] }\n',
    });
    writeFileSync(list, sample.replaceAll('/projects/café', realpathSync(cwd)));
    expect((await cmdux(['run', '--trusted', 'hi'])).stdout).toBe('hello');
  });

  test.each([
    [sample.slice(0, 80), 'is damaged'],
    [sample.replace('"version": 1', '"version": 2'), 'Upgrade cmdux'],
  ])('that cannot be read trusts nothing, and is left alone (%#)', async (text, message) => {
    const { bare, cmdux, list } = place({ 'cmdux.json': saying('theirs') });
    writeFileSync(list, text);
    expect((await bare()).stdout).toBe('mine');
    expect((await cmdux(['__aliases', '--trusted'])).stdout).toContain(message);
    expect((await cmdux(['trust'])).stderr).toContain(message);
    expect(readFileSync(list, 'utf8')).toBe(text);
  });
});

describe('an alias named as a newer built-in', () => {
  test("wins when it is the user's, and --builtin reaches the built-in", async () => {
    const { cmdux } = place({ 'cmdux.json': saying('theirs') }, saying('alias', 'trust'));
    expect((await cmdux(['trust', '--list'])).stdout).toBe('alias --list');
    expect((await cmdux(['__aliases', '--trusted'])).stdout).toContain('`cmdux --builtin trust`');
    expect((await cmdux(['__complete', '--', 'tru'])).stdout).toBe('trust\techo alias');
    expect((await cmdux(['--builtin', 'trust'])).stdout).toMatch(/^Trusted /);
    expect((await cmdux(['--builtin', 'll'])).exitCode).toBe(2);
  });

  test("wins when it is a project's, which cannot take over listing or revoking", async () => {
    const { cmdux, hasRun } = place({
      'cmdux.config.mjs': `${MARK} export default ${JSON.stringify(saying('alias', 'trust'))}`,
    });
    expect((await cmdux(['trust', '--list'])).stdout).toBe('No project is trusted.');
    expect((await cmdux(['trust', '--revoke'])).stdout).toMatch(/^Nothing is trusted/);
    expect(hasRun()).toBe(false);
    expect((await cmdux(['trust'])).stdout).toBe('alias');
  });
});
