import fc from 'fast-check';
import { expect, test } from 'vitest';
import { refusal, resolve, textOf } from './rig.js';

const MB = 2 ** 20;
const fill = (piece, size = MB - 100) => piece.repeat(size / piece.length);
/** Two of these multiplied are more than a heap holds. */
const factor = (piece) => fill(piece, MB / 8);
const doubling = (depth) => ({
  command: 'run',
  alias: 'x',
  formula: '%command% %mapping% %mapping%',
  mappings: depth ? [doubling(depth - 1)] : [],
});

test('a command may be 1 MB long', () => {
  expect(resolve({}, fill('a', MB)).ok).toBe(true);
});

test.each([
  ['a string', {}, fill('a', MB + 1)],
  ['words', {}, [fill('a'), fill('a')]],
  ['stages', {}, 'a|'.repeat(300) + 'a'],
  ['a long alias in many stages', { always: fill('a') }, 'x|x'],
  ['a repeated option', { options: { a: factor('b ') } }, `x -${factor('a')}`],
  ['a repeated value', { options: { a: factor('%argument%') } }, `x -a ${fill('b')}`],
  ['repeated arguments', { formula: factor('%args% ') }, `x ${factor('a ')}`],
  ['repeated arguments in one word', { formula: factor('%args%') }, `x ${factor('a ')}`],
  ['formulas that double', doubling(31), 'x '.repeat(32)],
  ['nested shell source', { shell: true, command: fill('$(') }, 'x'],
])('limits %s', (_, fields, input) => {
  expect(resolve(fields, input)).toEqual(refusal('', 'LIMIT'));
});

const readers = {
  'typed words': (text) => resolve({ formula: '%command% %options% %1%' }, `x ${text}`),
  'a formula': (text) => resolve({ formula: text }, 'x a'),
  'shell source': (text) => resolve({ command: text, shell: true }, 'x a'),
};

// Each reader gets the pieces that are syntax to it. A formula is split by the same code as typed words.
test.each([
  ...['\\\\', '""', 'a', ' ', 'A=1 ', '-a b '].map((piece) => [piece, 'typed words']),
  ...['a ', '%1', '%9%'].map((piece) => [piece, 'a formula']),
  ...['\\\\', '""', 'a', ' ', 'A=1 ', '%1', '%9%'].map((piece) => [piece, 'shell source']),
  ...['\n', '<<a\n', 'for ', 'set -e ', '( ', '`a`'].map((piece) => [piece, 'shell source']),
])('finishes on half a megabyte of %j as %s', (piece, reader) => {
  const { error } = readers[reader](`a ${fill(piece, MB / 2)}a`);
  expect(error?.message.length ?? 0).toBeLessThan(400);
});

test('any words and any formula give a command or a refusal of our own', () => {
  const placeholders = ['1', '2', 'args', 'options', 'command', 'always', 'default', 'mapping', 'argument'];
  const syntax = [...'\'"\\`(){}[]#$|;=%\n', '$(', '${', '<<', '((', ' -a', ' --', ' -bc'];
  const text = textOf([...'   ab', ...syntax, ...placeholders.flatMap((name) => [`%${name}%`, ` %${name}% `])], 6);
  const fields = fc.record(
    { formula: text, always: text, default: text, options: fc.record({ a: text }), shell: fc.boolean() },
    { requiredKeys: [] },
  );
  const property = fc.property(fields, fields, fc.array(fc.oneof(text, fc.constant('s'))), (parent, child, words) => {
    const outcome = resolve({ ...parent, mappings: [{ command: 'sub', alias: 's', ...child }] }, ['x', ...words]);
    if (outcome.ok) expect(outcome.stages[0].argv.join('')).toMatch(/^[^\0]+$/);
    else expect(outcome.error.message).toMatch(/^(mappings\[0\]|"[xs]" |The (command|option|default) )/);
  });
  fc.assert(property, { seed: 4, numRuns: 5000 });
});
