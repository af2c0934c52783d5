import { expect, test } from 'vitest';
import { checkMappings } from '../../../reducers/mapper/mapping.js';
import { argvOf, refusal } from './rig.js';

const base = { command: 'git', alias: 'g' };
const nest = (depth) => (depth > 1 ? { ...base, mappings: [nest(depth - 1)] } : base);

test('gives a plain copy, as an array', () => {
  const input = { ...base, always: undefined, options: { a: '-b' }, run: { cwd: undefined, timeout: 5 } };
  const { mappings } = checkMappings(input);
  expect(mappings).toStrictEqual([{ ...base, options: { a: '-b' }, run: { timeout: 5 } }]);
  expect(mappings[0].options).not.toBe(input.options);
});

test.each([
  [undefined, 'mappings is missing'],
  ['g', 'mappings must be Array'],
  [[null], 'mappings[0] must be Object'],
  [
    { ...base, mappings: [base, { ...base, alias: 'b' }, { command: 'c' }] },
    'mappings[0].mappings[2].alias is missing',
  ],
  [{ command: 'git', alais: 'g' }, 'mappings[0].alais is not known. Did you mean "alias"?'],
  [[base, base], 'mappings[1].alias "g" is a duplicate of mappings[0].alias'],
  [{ ...base, alias: 'g s' }, 'mappings[0].alias must be one word'],
  [{ ...base, command: ' ' }, 'mappings[0].command names no program'],
  [{ ...base, command: 'A=1' }, 'mappings[0].command names no program'],
  [{ ...base, command: 'a | b' }, 'mappings[0].command has an unquoted "|"'],
  [{ ...base, always: '"open' }, 'mappings[0].always has an unclosed " quote'],
  [{ ...base, default: 'a\0' }, 'mappings[0].default must not contain a NUL'],
  [{ ...base, formula: '%command% > f' }, 'mappings[0].formula has an unquoted ">"'],
  [{ ...base, options: { a: 'b; c' } }, 'mappings[0].options.a has an unquoted ";"'],
  [{ ...base, options: { '-a': 'b' } }, 'mappings[0].options.-a must be named without leading dashes'],
  [{ ...base, options: { constructor: 1 } }, 'mappings[0].options.constructor must be string'],
  [{ ...base, options: ['-a'] }, 'mappings[0].options must be Object'],
  [{ ...base, run: { timeuot: 1 } }, 'mappings[0].run.timeuot is not known'],
  [{ ...base, requires: [1] }, 'mappings[0].requires[0] must be string'],
  [{ ...base, shell: true, command: 'echo \\' }, 'mappings[0].command ends in a backslash'],
  [{ ...base, shell: true, formula: 'a %1%', default: '$(pwd)' }, 'place %default%'],
])('refuses %j', (input, message) => {
  expect(checkMappings(input)).toEqual(refusal(message));
});

test.each(['gc!', '...', 'maths/add', '-', 'constructor', '__proto__'])('%s is an alias', (alias) => {
  expect(argvOf({ alias, mappings: [{ alias, command: 'sub' }] }, [alias, alias])).toEqual(['run', 'sub']);
});

test.each(['constructor', 'prototype', '__proto__'])('%s is an option only when declared', (key) => {
  const { mappings } = checkMappings({ ...base, options: { [key]: '--yes' } });
  expect(argvOf(mappings[0], `g --${key}`)).toEqual(['git', '--yes']);
  expect(argvOf({ options: {} }, `x --${key}`)).toEqual(['run', `--${key}`]);
});

test('limits depth, cycles and count', () => {
  const cyclic = { ...base, mappings: [] };
  cyclic.mappings.push(cyclic);
  let doubling = base;
  for (let depth = 1; depth < 32; depth++) doubling = { ...base, mappings: [doubling, { ...doubling, alias: 'h' }] };
  expect(checkMappings(nest(32)).ok).toBe(true);
  expect(checkMappings(nest(33))).toEqual(refusal('32 deep', 'LIMIT'));
  expect(checkMappings(cyclic)).toEqual(refusal('contain themselves', 'LIMIT'));
  expect(checkMappings(doubling)).toEqual(refusal('100000 mappings', 'LIMIT'));
});
