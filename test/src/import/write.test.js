import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { readConfig } from '../../../src/config/read-config.js';
import { addToConfig } from '../../../src/import/write/add-to-config.js';
import { project } from '../../rig/cli.js';

const LS = { command: 'ls é', alias: 'l' };
const GIT = { command: 'git', alias: 'g', mappings: [{ command: 'status', alias: 's' }] };
const BARE = '{ "command": "git", "alias": "g" }';
const fileWith = (content, name = 'cmdux.json') => join(project({ [name]: content }).cwd, name);

test.each([
  [''],
  ['// nothing yet'],
  ['{}'],
  ['{ "version": 1, /* a, b */ }'],
  ['{ "mappings": [ // a, b\n] }'],
  [`{ "mappings": [${BARE} /* a,\n b */] }`],
  [`{ "mappings": ${BARE} }`],
  [`[${BARE},]`, 'mapping.json'],
  [BARE, 'mapping.json'],
  ['{ "name": "app" }', 'package.json'],
  ['{ "cmdux": { "mappings": [] } }', 'package.json'],
])('%j takes mappings, and takes them only once', async (text, name) => {
  const file = fileWith(text, name);
  expect(await addToConfig(file, [GIT, LS])).toEqual({ added: ['g s', 'l'], kept: [] });
  expect((await readConfig(file)).mappings).toEqual([GIT, LS]);
  expect(await addToConfig(file, [GIT, LS])).toEqual({ added: [], kept: ['g s', 'l'] });
});

test.each([
  ['utf8', ''],
  ['utf8', '\ufeff'],
  ['utf16le', '\ufeff'],
  ['utf16be', '\ufeff'],
  ['utf16le', ''],
])('comments, tabs and CRLF stay in %s %j', async (encoding, mark) => {
  const bytesOf = (middle) =>
    iconv.encode(`${mark}// né\n{\n\t"mappings": [\n\t\t${middle}\n\t]\n}\n`.replaceAll('\n', '\r\n'), encoding);
  const file = fileWith(bytesOf(`${BARE} // mine`));
  await addToConfig(file, [LS]);
  expect(readFileSync(file)).toEqual(
    bytesOf(`${BARE}, // mine\n\t\t{\n\t\t\t"command": "ls é",\n\t\t\t"alias": "l"\n\t\t}`),
  );
});

test('a link stays a link, even to a file that is yet to be made, and permissions stay', async () => {
  const { cwd } = project();
  const [link, real] = [join(cwd, 'cmdux.json'), join(cwd, 'real.json')];
  symlinkSync('real.json', link);
  await addToConfig(link, [GIT]);
  chmodSync(real, 0o660);
  await addToConfig(link, [LS]);
  expect([lstatSync(link).isSymbolicLink(), statSync(real).mode & 0o777]).toEqual([true, 0o660]);
  expect(JSON.parse(readFileSync(real))).toEqual({ version: 1, mappings: [GIT, LS] });
  expect(readdirSync(cwd)).toEqual(['cmdux.json', 'real.json']);
});

test.each([
  ['cmdux.yaml', 'mappings: []', 'Leave out --write'],
  ['cmdux.config.js', 'throw 1', 'Leave out --write'],
  ['cmdux.json', '{ "mappings": [', 'cmdux.json:1'],
])('%s holding %j is refused and untouched', async (name, text, cause) => {
  const file = fileWith(text, name);
  await expect(addToConfig(file, [LS])).rejects.toThrow(cause);
  expect(readFileSync(file, 'utf8')).toBe(text);
});

test('a bare --write starts the user’s own config', async () => {
  const { cmdux } = project();
  expect((await cmdux(['import', 'shell', '--write'], { input: "alias l='ls -l'" })).stdout).toContain('Added 1 alias');
  expect((await cmdux(['map', 'l'])).stdout).toBe('ls -l');
});
