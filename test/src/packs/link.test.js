import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { readOrigin } from '../../../src/cli/packs/origin.js';
import { readMap } from '../../../src/packs/map-file.js';
import { project } from '../../rig/cli.js';
import { commit, fixture, linked, packFiles } from './rig.js';

const refusal = (message) => ({ exitCode: 2, stderr: expect.stringContaining(message) });

/** A repository with a pack in its `tools` folder. */
async function repository(more) {
  const place = project({ ...packFiles('log.log("one")', { folder: 'repo/tools' }), ...more });
  const repo = join(place.cwd, 'repo');
  await commit(repo);
  return { ...place, repo, url: pathToFileURL(repo).href, clones: () => readdirSync(join(place.home, 'packs/clones')) };
}

test('link names the commands with their arguments, under any namespace', async () => {
  const { cmdux } = project();
  expect((await cmdux(['link', fixture('packs/commonjs'), '--as', 'M'])).stdout.split('\n').slice(1)).toEqual([
    '  m/add       <x> [y] Add, à la carte',
    '  m/round     <x> [y] Round to the nearest',
    '  m/round/up',
  ]);
  expect(await cmdux(['link', fixture('packs/esm'), '--as', 'm'])).toMatchObject(refusal('already linked'));
  expect(await cmdux(['link', fixture('packs/commonjs'), '--as', 'm'])).toMatchObject({ exitCode: 0 });
  expect((await cmdux(['m/add', '2'])).stdout).toBe('2');
});

test('linking, updating and listing run none of the code', async () => {
  const { cmdux, cwd } = project({ ...packFiles(''), 'pack/index.js': 'require("fs").writeFileSync("ran", "")' });
  expect(await cmdux(['link', 'pack'])).toMatchObject({ exitCode: 0, stderr: '' });
  await cmdux(['update']);
  expect((await cmdux(['list'])).stdout).toContain('p/go');
  expect(existsSync(join(cwd, 'ran'))).toBe(false);
});

test('unlink removes the commands, and keeps the folder and the store', async () => {
  const { cmdux } = await linked(packFiles('log.log(store.get("a")); store.set("a", 1); store.commitChanges()'));
  await cmdux(['p/go']);
  expect((await cmdux(['unlink', 'p'])).stdout).toContain('Its store stays');
  expect((await cmdux(['p/go'])).exitCode).toBe(127);
  expect(await cmdux(['unlink', 'p'])).toMatchObject(refusal('No pack is linked as "p"'));
  await cmdux(['link', 'pack']);
  expect((await cmdux(['p/go'])).stdout).toBe('1');
});

test('links made at once are all kept', async () => {
  const { cmdux } = project(packFiles(''));
  await Promise.all([...'abc'].map((name) => cmdux(['link', 'pack', '--as', name])));
  expect((await cmdux(['list'])).stdout.match(/\b\w\/go/g).sort()).toEqual([...'abc'].map((name) => `${name}/go`));
});

test('a broken or vanished pack says why, and breaks nothing else', async () => {
  const { cmdux, cwd, write } = await linked(packFiles(''));
  write('pack/cmdux.map.json', '{\n"namespace": }');
  expect(await cmdux(['p/go'])).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('cmdux.map.json:2:') });
  rmSync(join(cwd, 'pack'), { recursive: true });
  expect((await cmdux(['p/go'])).stderr).toMatch(/pack does not exist.*cmdux unlink p/);
  expect(await cmdux(['echo', 'fine'])).toMatchObject({ exitCode: 0, stdout: 'fine', stderr: '' });
});

test.each([
  [{ namespace: '../up' }, ':2: namespace must be 1 to 50'],
  [{ file: 'gone.js' }, ':3: file names'],
  [{ commands: undefined }, ':1: commands must be an object'],
  [{ commands: { 'a b': {} } }, ':5: "a b" is no command name'],
  [{ commands: { go: { args: [1] } } }, ':5: commands.go.args[0] must be string'],
])('a map with %j is refused', (fields, message) => {
  const map = JSON.stringify({ namespace: 'p', file: 'index.js', commands: {}, ...fields }, null, 2);
  const { cwd } = project({ ...packFiles(''), 'pack/cmdux.map.json': map });
  expect(() => readMap(join(cwd, 'pack'))).toThrow(`cmdux.map.json${message}`);
});

test('a git pack is linked with a warning, updated, kept through failed updates, and removed', async () => {
  const { cmdux, write, repo, url, clones } = await repository();
  expect(await cmdux(['link', url, '--path', '/tools/'])).toMatchObject({
    exitCode: 0,
    stderr: expect.stringContaining('will run with your rights'),
  });
  write('repo/tools/index.js', 'module.exports = { go: () => console.log("two") }');
  await commit(repo);
  expect((await cmdux(['p/go'])).stdout).toBe('one');
  expect((await cmdux(['update', 'p'])).exitCode).toBe(0);

  write('repo/tools/index.js', '\nmodule.exports = {');
  await commit(repo);
  expect(await cmdux(['update'])).toMatchObject(refusal('index.js:2: Unexpected token'));
  rmSync(repo, { recursive: true });
  expect(await cmdux(['update'])).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('p was not updated') });
  expect([(await cmdux(['p/go'])).stdout, clones().length]).toEqual(['two', 1]);
  await cmdux(['unlink', 'p']);
  expect(clones()).toEqual([]);
});

test("a git pack's dependencies are installed without their scripts", async () => {
  const { cmdux, url, options } = await repository({
    'repo/package.json': { dependencies: { answer: 'file:answer' }, scripts: { postinstall: 'exit 1' } },
    'repo/answer/package.json': { name: 'answer', version: '1.0.0' },
    'repo/answer/index.js': 'module.exports = 42',
    'repo/tools/index.js': 'exports.go = () => console.log(require("answer"))',
  });
  const env = { ...options.env, npm_config_offline: 'true', npm_config_update_notifier: 'false' };
  expect(await cmdux(['link', url, '--path', 'tools'], { env })).toMatchObject({ exitCode: 0 });
  expect((await cmdux(['p/go'])).stdout).toBe('42');
});

test('--path cannot leave the clone', async () => {
  const { cmdux, cwd, repo, url, clones } = await repository(packFiles(''));
  symlinkSync(join(cwd, 'pack'), join(repo, 'out'));
  await commit(repo);
  for (const path of ['tools/../..', 'out'])
    expect(await cmdux(['link', url, '--path', path])).toMatchObject(refusal('must stay inside'));
  expect(await cmdux(['link', url, '--path', 'nope'])).toMatchObject(refusal('has no folder nope'));
  expect(clones()).toEqual([]);
});

test('sources are told apart, and a secret is refused without being repeated', () => {
  for (const url of ['https://example.com/a.git', 'git@example.com:a/b', 'ssh://git@example.com:22/a'])
    expect(readOrigin(url)).toEqual({ source: url, path: '.', isGit: true });
  for (const typed of ['--upload-pack=x:y', 'ext::sh', 'ssh://-oX/a', 'ftp://example.com/a', 'C:\\gone', 'gone'])
    expect(() => readOrigin(typed)).toThrow('neither a folder nor a git URL');
  for (const start of [
    'https://me:hunter2',
    'https://hunter2',
    'ssh://me:hunter2',
    'me:hunter2',
    'https://me:hunter2/x',
  ])
    expect(() => readOrigin(`${start}@example.com/a`)).toThrow(/^(?!.*hunter2)/);
});

test('a version 1 list opens', async () => {
  const { cmdux, home } = project();
  cpSync(fixture('formats/packs-1.json'), join(home, 'packs/packs.json'));
  expect((await cmdux(['list'])).stdout).toMatch(/maths\/add[^]*maths\/round\/up[^]*team\/deploy.*0b9f3c1e.*tools/);
});

test.each([
  ['{ "format": "cmdux-packs", "version": 2, "data": {} }', 'Upgrade cmdux'],
  ['{ "format": "cmdux-packs", "version": 1, "data": [{}] }', 'is damaged'],
])('the list %s is never overwritten', async (text, message) => {
  const { cmdux, list } = await linked(packFiles(''));
  writeFileSync(list, text);
  for (const args of [['link', 'pack'], ['unlink', 'p'], ['p/go']])
    expect(await cmdux(args)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(message) });
  expect(readFileSync(list, 'utf8')).toBe(text);
});
