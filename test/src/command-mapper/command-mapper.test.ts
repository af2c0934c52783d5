import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { CommandMapper } from '../../../src/command-mapper/command-mapper.js';
import fixture from '../../fixtures/mapping-cases.json';

const mapper = new CommandMapper(fixture.mappings);
const git = { command: 'git', alias: 'g' };
const failure = (code) => expect.objectContaining({ name: 'CmduxError', code });

test.each([
  ['g', 'git help'],
  ['g commit -am', 'git commit -a -m'],
  ['g c -m', 'git commit -am'],
  ['g r -h3', 'git reset --hard HEAD~3'],
  ['g p', 'git push origin master --tag'],
  ['g diff -U8', 'git diff -U8'],
  ['j -jar a', 'java -jar a'],
  [['g', 'log', 'a b', '$c'], "git log 'a b' '$c'"],
  ['A=1 g log | grep -in a', 'A=1 git log | grep -in a'],
])('%j is %s', (input, expected) => {
  expect(mapper.map(input)).toBe(expected);
});

test('asArray gives words that can be spawned', () => {
  expect(mapper.map('g log "a b"', { asArray: true })).toEqual(['git', 'log', 'a b']);
  expect(mapper.map('A=1 g', { asArray: true })).toEqual(['env', 'A=1', 'git', 'help']);
  expect(() => mapper.map('g | wc', { asArray: true })).toThrow('pipeline');
});

test.each([['nope'], [''], ['  '], [[]]])('%j maps to nothing', (input) => {
  expect(mapper.map(input)).toBe('');
  expect(mapper.map(input, { asArray: true })).toEqual([]);
});

test.each([[undefined], [null], [1], [{}], [['g', 1]], ['g r -h']])('%j throws', (input) => {
  expect(() => mapper.map(input)).toThrow(failure('BAD_INPUT'));
});

test('takes one mapping, and refuses an invalid one', () => {
  expect(new CommandMapper(git).mappings).toEqual([git]);
  expect(CommandMapper.map(git, 'g a')).toBe('git a');
  expect(() => new CommandMapper({ command: 'git' })).toThrow('mappings[0].alias is missing');
});

test('reads a JSON file', () => {
  const directory = mkdtempSync(join(tmpdir(), 'cmdux-'));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const path = join(directory, 'mapping.json');
  expect(() => CommandMapper.fromMappingJSONFile(path)).toThrow(failure('IO_ERROR'));
  writeFileSync(path, '{');
  expect(() => CommandMapper.fromMappingJSONFile(path)).toThrow(failure('BAD_JSON'));
  writeFileSync(path, JSON.stringify(git));
  expect(CommandMapper.fromMappingJSONFile(path).mappings).toEqual([git]);
  expect(CommandMapper.map(path, 'g a', { asArray: true })).toEqual(['git', 'a']);
});
