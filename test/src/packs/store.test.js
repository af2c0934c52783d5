import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { openStore } from '../../../src/packs/host/store.js';
import { replaceFile } from '../../../src/home/replace-file.js';
import { scratchDirectory } from '../../rig/processes.js';
import { fixture, linked, packFiles } from './rig.js';

const newFile = () => join(scratchDirectory(), 'store.json');
const saved = (file) => openStore(file).collection().all();

function sampleFile() {
  const file = newFile();
  copyFileSync(fixture('formats/pack-store-1.json'), file);
  return file;
}

test('a version 1 store opens, and changes only on a commit', () => {
  const file = sampleFile();
  const store = openStore(file);
  expect([store.get('user.name'), store.get('recent[1]'), store.get('no.such', 5)]).toEqual(['Zoë', 2, 5]);
  store.set({ 'user.age': 3, 'list[0]': 'a' });
  store.unset('user.name');
  store.get('recent').push(3);
  store.collection().set('copy', true);
  expect(saved(file)).toEqual({ user: { name: 'Zoë' }, recent: [1, 2] });
  store.commitChanges();
  expect(saved(file)).toEqual({ user: { age: 3 }, recent: [1, 2, 3], list: ['a'] });
});

test("a new store is its owner's alone", () => {
  const file = newFile();
  const store = openStore(file);
  store.set('a', 1);
  store.commitChanges();
  expect(statSync(file).mode & 0o077).toBe(0);
});

test('a commit carries only its own changes', () => {
  const file = sampleFile();
  const [first, second, third] = [openStore(file), openStore(file), openStore(file)];
  first.set({ 'user.age': 3, 'new.a': 1 });
  second.clear();
  third.set({ 'user.town': 'Bath', 'new.b': 2 });
  for (const store of [second, first, third, first]) store.commitChanges();
  expect(saved(file)).toEqual({ user: { age: 3, town: 'Bath' }, new: { a: 1, b: 2 } });
});

test('the names of prototypes are plain keys', () => {
  const file = newFile();
  const store = openStore(file);
  expect([store.has('toString'), store.get('constructor')]).toEqual([false, undefined]);
  const paths = ['__proto__.polluted', 'constructor.prototype.polluted', 'toString.polluted'];
  for (const path of paths) store.set(path, 1);
  store.commitChanges();
  expect(paths.map((path) => openStore(file).get(path))).toEqual([1, 1, 1]);
  expect([{}.polluted, {}.toString.polluted]).toEqual([undefined, undefined]);
});

test.each([
  ['big', 1n, 'JSON only'],
  ['seen', new Set([1]), '"seen" is a Set'],
  ['recent.name', 1, 'on a list of 2'],
  ['recent.4000000000', 1, 'on a list of 2'],
])('what JSON would lose is refused: %s', (path, value, message) => {
  const store = openStore(sampleFile());
  expect(() => (store.set(path, value), store.commitChanges())).toThrow(message);
});

test.each([
  ['{ "format": "cmdux-pack-st', 'is damaged'],
  ['', 'is damaged'],
  ['{ "format": "cmdux-pack-store", "version": 1, "data": [] }', 'is damaged'],
  ['{ "format": "cmdux-pack-store", "version": 2 }', 'Upgrade cmdux'],
])('%j is neither read nor overwritten', (text, message) => {
  const file = newFile();
  const store = openStore(file);
  store.set('a', 1);
  writeFileSync(file, text);
  expect(() => store.commitChanges()).toThrow(message);
  expect(() => saved(file)).toThrow(message);
  expect(readFileSync(file, 'utf8')).toBe(text);
});

test('commands that commit at once lose nothing', async () => {
  const body = 'for (let i = 0; i < 25; i++) { store.set(`all.${args[0]}${i}`, i); store.commitChanges(); }';
  const { host, store } = await linked(packFiles(body));
  const runs = await Promise.all([...'abcdef'].map((name) => host('p/go', name)));
  expect(runs.map(({ stderr }) => stderr).join('')).toBe('');
  expect(Object.keys(saved(store).all)).toHaveLength(150);
});

test('a writer that was killed, or has stalled, does not block the next', async () => {
  const file = newFile();
  const { stdout: pid } = await execa('sh', ['-c', 'echo $$']);
  mkdirSync(`${file}.lock`);
  for (const draft of [`${pid}-${Date.now()}-a`, `${process.pid}-1-b`]) writeFileSync(join(`${file}.lock`, draft), '{');
  replaceFile(file, () => 'whole');
  expect([readFileSync(file, 'utf8'), readdirSync(dirname(file))]).toEqual(['whole', ['store.json']]);
});

test('a writer that lost its turn starts again from the newer file', () => {
  const file = newFile();
  writeFileSync(file, 'a');
  replaceFile(file, () => {
    const text = readFileSync(file, 'utf8');
    if (text === 'a') {
      rmSync(`${file}.lock`, { recursive: true });
      replaceFile(file, () => 'ab');
    }
    return `${text}c`;
  });
  expect(readFileSync(file, 'utf8')).toBe('abc');
});
