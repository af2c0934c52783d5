import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { quoteWords } from '../../../reducers/mapper/quote.js';
import { explainCommand, resolveCommand } from '../../../reducers/mapper/resolve.js';
import fixture from '../../fixtures/mapping-cases.json';
import { argvOf, refusal, resolve } from './rig.js';

test.each(fixture.cases)('case $input', ({ input, stages, error }) => {
  expect(resolveCommand(fixture.mappings, input)).toStrictEqual(
    error ? refusal('', error) : { ok: true, stages: stages.map((argv) => ({ argv })) },
  );
});

describe('rules', () => {
  const options = { a: '--all', n: '--number %argument%', name: '--as=%argument%', quiet: '-q' };
  const sub = [{ command: 'sub', alias: 's', always: '-s' }];
  test.each([
    [{ options }, 'x -an 3 -ban3 -nfoo', 'run --all --number 3 -ban3 --number foo'],
    [{ options }, 'x -n -a --name= --name=a=b', 'run --number -a --as= --as=a=b'],
    [{ options }, 'x --quiet=1 -a3 --a -xyz --quiet', 'run --quiet=1 -a3 --a -xyz -q'],
    [{ options }, 'x --name %argument% --name "$&"', "run --as=%argument% '--as=$&'"],
    [{ options, splitFlags: false }, 'x -an -n3', 'run -an --number 3'],
    [{ splitFlags: true, mappings: sub }, 'x s -ab -- -cd', 'run sub -s -a -b -- -cd'],
    [{ options, mappings: sub }, 'x s -a', 'run sub -s -a'],
    [{ mappings: sub }, 'x -v s', 'run -v s'],
    [{ always: '-A' }, 'x a - -b c', 'run a - -A -b c'],
    [{ always: '-A', default: 'a -b' }, 'x', 'run a -A -b'],
    [{ default: 'a' }, 'x ""', "run ''"],
    [{ formula: '%command% %2% %1%' }, 'x a b c', 'run b a c'],
    [{ formula: '%command% %2% %1%' }, 'x "%2% z"', "run '%2% z'"],
    [{ formula: '%command% %1% %args%' }, 'x a b', 'run a a b'],
    [{ formula: '%command% --to=%args% 5%%x%' }, 'x a b', "run '--to=a b' 5%%x%"],
    [{ formula: '%command% %default% z %1%', default: 'd' }, 'x', 'run d z'],
    [{ formula: '%command% %default% z %1%', default: 'd' }, 'x a', 'run z a'],
    [{ formula: '%command% %options% z %1%', default: '-a d', options }, 'x', 'run --all z d'],
    [{ formula: '%command% %options% z %always%', always: '-A' }, 'x -b', 'run -b z -A'],
    [{ formula: '%command% %1%', always: '-A' }, 'x a b -c d', 'run a b -A -c d'],
    [{ formula: '%command% %1% %options%' }, 'x -n10 --k=v a', 'run a -n10 --k=v'],
    [{ formula: '%command% %args% %options%' }, 'x a -b -- -c', 'run a -b -- -c'],
    [{ formula: '%command% %options% %args% z' }, 'x -b -- -c', 'run -b -- -c z'],
    [{ formula: '%command% %mapping% z %always%', always: '-A', mappings: sub }, 'x s a', 'run sub a -s z -A'],
    [{ formula: '%command% %mapping% z', always: '-A', mappings: sub }, 'x s', 'run -A sub -s z'],
    [{ formula: '%command% v%1%', always: '-A', mappings: sub }, 'x s', 'run -A sub -s'],
    [{ mappings: [{ command: 'CC=gcc', alias: 'g' }] }, 'x g', 'run CC=gcc'],
  ])('%j: %s', (fields, input, expected) => {
    expect(quoteWords(argvOf(fields, input))).toBe(expected);
  });

  test.each([
    [{ options }, 'x -an', '-n of "x" needs a value'],
    [{ options }, 'x --name -- a', '--name of "x" needs a value'],
    [{ formula: '%command% v%2%' }, 'x a', 'needs argument 2'],
    [{ formula: '%command% v%1%' }, 'x --stat 2', '"stat": "--stat %argument%"'],
    [{ formula: '%1%' }, 'x', 'is empty'],
    [{}, 'A=1', 'is empty'],
    [{}, [''], 'is empty'],
    [{}, '| x', 'each side'],
    [{}, 'x a\0', 'NUL'],
    [{}, ['x', 'a\0'], 'command[1] must not contain a NUL'],
    [{}, ['x', 1], 'command[1] must be string'],
    [{}, 7, 'command must be string or Array'],
    [{ alias: 7 }, 'x', 'mappings[0].alias must be string'],
  ])('%j refuses %j', (fields, input, message) => {
    expect(resolve(fields, input)).toEqual(refusal(message));
  });
});

test('whatever is typed after an alias with no options reaches argv unchanged and in order', () => {
  const word = fc.oneof(
    fc.string(),
    fc.constantFrom('--', '-ab', 'x', 'A=1', '|', '%1%'),
    fc.string({ unit: 'grapheme' }),
  );
  const property = fc.property(fc.array(word.filter((text) => !text.includes('\0'))), (words) => {
    expect(argvOf({}, ['x', ...words])).toEqual(['run', ...words]);
    expect(argvOf({}, quoteWords(['x', ...words]))).toEqual(['run', ...words]);
  });
  fc.assert(property, { seed: 3, numRuns: 500 });
});

test('leading assignments set the environment of their stage', () => {
  expect(resolve({ command: 'A=own B=own run' }, 'A="a=b c" x C=1 | __proto__=2 y | "D=1" z').stages).toStrictEqual([
    { argv: ['run', 'C=1'], env: { A: 'a=b c', B: 'own' } },
    { argv: ['y'], env: { ['__proto__']: '2' } },
    { argv: ['D=1', 'z'] },
  ]);
  expect(resolve({}, ['A=1', '|', 'x']).stages).toStrictEqual([{ argv: ['A=1', '|', 'x'] }]);
  expect(resolve({ formula: '%1% %command%' }, 'x A=1').stages).toStrictEqual([{ argv: ['A=1', 'run'] }]);
});

test('run options, holds and requirements pass from parent to child', () => {
  const run = { cwd: 'b', env: { B: '2' }, hold: false, shell: false };
  const mappings = [{ command: 'sub', alias: 's', requires: ['a', 'b'], run }];
  const fields = { hold: true, requires: 'a', run: { cwd: 'a', timeout: 1, env: { A: '1' } }, mappings };
  expect(resolve(fields, 'x s').stages).toStrictEqual([
    { argv: ['run', 'sub'], requires: ['a', 'b'], run: { cwd: 'b', timeout: 1, env: { A: '1', B: '2' }, hold: true } },
  ]);
});

test('refusing unmapped commands covers every stage, and suggests the nearest alias', () => {
  const refuse = (input) => resolveCommand(fixture.mappings, input, { unmapped: 'refuse' });
  expect(refuse('g d | lnit')).toEqual(refusal('Did you mean "lint"?', 'UNKNOWN_ALIAS'));
  expect(refuse('g anything').ok).toBe(true);
  expect(resolveCommand([], 'a', { unmapped: 'refuze' })).toEqual(refusal('options.unmapped must be'));
});

test('explains each word', () => {
  const [mapped, unmapped] = explainCommand(fixture.mappings, 'A=1 g p -u origin | wc').stages;
  expect(mapped).toMatchObject({ path: ['g', 'p'], typed: ['-u', 'origin'], typedEnv: true });
  expect(mapped.origins.map(({ alias, rule }) => `${alias} ${rule}`).join()).toBe(
    'g command,p command,p typed,p always,p option',
  );
  expect(unmapped).toEqual({ argv: ['wc'], path: [], typed: ['wc'], typedEnv: false, origins: [{ rule: 'typed' }] });
});

test('reads mappings once, however often it resolves', () => {
  let reads = 0;
  const mappings = new Proxy([{ command: 'git', alias: 'g' }], { get: (target, key) => (reads++, target[key]) });
  resolveCommand(mappings, 'g');
  const first = reads;
  expect(resolveCommand(mappings, 'g a').stages).toEqual([{ argv: ['git', 'a'] }]);
  expect(reads).toBe(first);
});
