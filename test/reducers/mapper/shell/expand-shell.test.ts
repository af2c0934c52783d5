import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { quoteWords } from '../../../../reducers/mapper/quote.js';
import { scratchDirectory } from '../../../rig/processes.js';
import { argvOf, printedBy, refusal, resolve, textOf } from '../rig.js';

const SHOW = "printf '%s\\0'";
const same = (word) => word;

/** Formulas that print one typed word, and what they should print. */
const PLACES = [
  ['%command%', same],
  ['%command% %1%', same],
  ['%command% "a %1% b"', (word) => `a ${word} b`],
  ["%command% 'a %1% b'", (word) => `a ${word} b`],
  ['%command% "it\'s $%1%"', (word) => `it's $${word}`],
  ['%command% \\%1%', (word) => `\\${word}`],
  ['%command% "$(printf %s. \'%1%\')"', (word) => `${word}.`],
  ['%command% "`printf %s. %1%`"', (word) => `${word}.`],
  ['%command% "$(case a in a) printf %s. %1%;; esac)"', (word) => `${word}.`],
  ['%command% ${unset:-%1%}', same],
  ['%command% "${unset:-%1%}"', same],
  ['v=%1%; %command% "$v"', same],
  ['for v in %args%; do %command% "$v"; done', same],
  ["if true; then (%command% %1%); fi # it's done", same],
  [": <<'END'\nit's $1\nEND\n%command% $((1 + (2)))%1%", (word) => `3${word}`],
  ['f() { %command% "$1"; }; f', same],
];
const BASH_PLACES = [
  ["%command% $'\\t\\'%1%\\t'", (word) => `\t'${word}\t`],
  ['[[ %1% == %1% ]] && cat <(%command% %1%)', same],
];

describe.each(['sh', 'bash'])('in %s', (shell) => {
  const commandFor = (fields, input) => quoteWords(argvOf({ command: SHOW, shell, ...fields }, input));

  test('nothing typed is ever executed, wherever it is placed', () => {
    const directory = scratchDirectory();
    const word = textOf([...' \n\'"\\;|&)}*#', '$(touch a)', '`touch b`', ';touch c;', '>d', '$0', '%1%', 'v[$(>e)]']);
    const cases = [...PLACES, ...(shell === 'bash' ? BASH_PLACES : [])].flatMap(([formula, expected], seed) =>
      fc.sample(word, { seed, numRuns: 25 }).map((typed) => [commandFor({ formula }, ['x', typed]), [expected(typed)]]),
    );
    const commands = cases.map(([command]) => command);
    expect(printedBy(shell, commands, directory)).toEqual(cases.map(([, expected]) => expected));
    expect(readdirSync(directory)).toEqual([]);
  });

  test.each([
    [{ command: `${SHOW} "$2" "$1"`, splitFlags: true }, 'x -ab c', ['c', '-ab']],
    [{ command: `${SHOW} "$@" end`, default: 'a "b c"' }, 'x', ['a', 'b c', 'end']],
    [{ command: `${SHOW} %2% "$1" $#` }, 'x a b', ['b', 'a', '2']],
    [{ command: `for v do ${SHOW} "$v"; done` }, 'x a b', ['a', 'b']],
    [{ command: `${SHOW} '$1' "$0" 2>&1\n` }, 'x a', ['$1', 'x', 'a']],
    [{ default: '$((1 + 1))', always: '-A' }, 'x', ['2', '-A']],
    [{ options: { n: '"<%argument%>"' }, always: '-A' }, 'x a "-n$(b)" c', ['a', '-A', '<$(b)>', 'c']],
    [{ formula: '%command% %1% "%2%" %3% z' }, 'x a', ['a', 'z']],
    [{ formula: '%command% "%args%" %10%' }, 'x 1 2 3 4 5 6 7 8 9 t', ['1 2 3 4 5 6 7 8 9 t', 't']],
    [{ mappings: [{ command: `a; ${SHOW}`, alias: 's' }] }, 'x s b', ['a', 'b']],
    [{ shell: false, always: '$A', mappings: [{ command: '$((2))', alias: 's', shell }] }, 'x s b', ['$A', '2', 'b']],
  ])('%j: %s', (fields, input, expected) => {
    expect(printedBy(shell, [commandFor(fields, input)])).toEqual([expected]);
  });
});

test('resolves to an ordinary argv', () => {
  const stages = [{ argv: ['sh', '-c', 'a | b "$@"', 'x', 'c', '-d'] }];
  expect(resolve({ command: 'a | b', shell: true }, 'x c -d').stages).toStrictEqual(stages);
  expect(resolve({ command: 'a | b', run: { shell: true } }, 'x c -d').stages).toStrictEqual(stages);
});

test.each([
  ...[
    ...['a;', 'a |', 'a &', 'a &&', 'A=1', 'a[1]=b', 'exec', 'a; 2>f', 'a &>f', '(a)', '{ a; }', 'if a; then b; fi'],
    ...['"%1%" a', './%1%.sh', '$(echo %1%)', 'a `%1%`', '${A:-%1%}', 'case a in a) %1%;; esac', 'for v do %1%; done'],
  ].map((command) => [command, 'expects a command']),
  ...[
    ...['a $((%1%))', 'a "$(( $(b %1%) ))"', '((%1%))', 'a $[%1%]', 'let a=%1%', '[[ 1 -eq %1% ]]'],
    ...['[[ a && ( 1 -lt %1% ) ]]', 'a[1 + %1%]=b', 'a=(b [%1%]=c)'],
  ].map((command) => [command, 'arithmetic']),
  ['a ${b:%1%}', '${…}'],
  ['a ${b[%1%]}', '${…}'],
  ['cat <<END\n%1%\nEND', 'here-document'],
  ['cat <<END\na\nEND', 'here-document'],
  ['cat <<%1%', 'here-document'],
  ['a # note', 'comment'],
  ['a >&%1%', 'after >&'],
  ['f() { a %1%; }; f', 'function'],
  ['function f { a %1%; }; f', 'function'],
  ['shift; a %1%', 'renumbers'],
  ['set -e -- b; a', 'renumbers'],
  ['a "b', 'unclosed'],
  ['a `b \\"%1%\\"`', 'backticks'],
  ["a $'\\'%1%'", 'read differently'],
  ['a "${b:-\'%1%\'}"', 'read differently'],
  ['a "b %2%"', 'needs argument 2'],
  ['a %1% > %2%', 'needs argument 2'],
])('refuses to put a word into %j', (command, message) => {
  expect(resolve({ command, shell: true }, 'x word')).toEqual(refusal(message));
});

test('source that has no place for words runs without them', () => {
  expect(argvOf({ command: 'a; # note', shell: true }, 'x')).toEqual(['sh', '-c', 'a; # note', 'x']);
});

test.each(['fish', 'C:\\bin\\nu.exe'])('%s is given no words, which it might read as source', (shell) => {
  expect(argvOf({ shell }, 'x')).toEqual([shell, '-c', 'run']);
  expect(resolve({ shell }, 'x a')).toEqual(refusal('Use a POSIX shell'));
});
