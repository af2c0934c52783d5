import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatStages, quoteWords } from '../../../reducers/mapper/quote.js';
import { resolveCommand } from '../../../reducers/mapper/resolve.js';
import { splitWords } from '../../../reducers/mapper/words.js';
import { printedBy, refusal, textOf } from './rig.js';

const split = (text) => splitWords(text, 'It').map((word) => word.text);
const SPECIAL = [...' \t\n\'"\\|&;<>()$`*?'];

test.each(['sh', 'bash'])('splitting agrees with %s on the syntax that both take', (shell) => {
  const piece = fc.oneof(
    textOf([...'ab1-_=./,:%é😀']),
    fc.constantFrom(' ', '\t', ...SPECIAL.map((char) => `\\${char}`)),
    textOf([...SPECIAL.filter((char) => char !== "'"), ...'a#~']).map((text) => `'${text}'`),
    textOf([..." \n'|&;<>()*?a#~", '\\a', '\\ ', '\\"', '\\\\', '\\$', '\\`', '\\\n']).map((text) => `"${text}"`),
  );
  const lines = fc
    .sample(fc.array(piece), { seed: 1, numRuns: 2000 })
    .map((pieces) => `w ${pieces.join('')}`)
    // What starts as a Windows path is read differently on purpose.
    .filter((line) => !/([ab]:|\.\.)\\/.test(line));
  const commands = lines.map((line) => `printf '%s\\0' ${line}`);
  expect(lines.map(split)).toEqual(printedBy(shell, commands));
});

test.each(['sh', 'bash'])('%s and the splitter read quoted words back', (shell) => {
  const word = textOf([...SPECIAL, ...'a1=:~#!{},[]^%-é\r', 'a=~', 'HOME'], 5);
  const lists = fc.sample(fc.array(word, { minLength: 1 }), { seed: 2, numRuns: 2000 });
  const commands = lists.map((words) => `printf '%s\\0' ${quoteWords(words)}`);
  expect(printedBy(shell, commands)).toEqual(lists);
  expect(lists.map((words) => split(quoteWords(words)))).toEqual(lists);
});

test('quoting is minimal, and keeps a first word a program', () => {
  expect(quoteWords(['git', 'HEAD~3', '--a=b', 'A=1', 'if', '', '~'])).toBe("git HEAD~3 --a=b A=1 if '' '~'");
  expect(quoteWords(['A=1', 'b'])).toBe("'A=1' b");
  expect(quoteWords(['if'])).toBe("'if'");
});

test('stages are shown as a command line', () => {
  const line = "A='x y' B='' git log | 'C=1' wc";
  expect(formatStages(resolveCommand([], line).stages)).toBe(line);
  expect(formatStages([{ argv: ['a && b'], shell: true }])).toBe('a && b');
});

test('nothing is expanded, and other backslashes stay', () => {
  expect(split('$HOME ~ *.ts #x "$(a)" C:\\a\\b D:\\')).toEqual([
    '$HOME',
    '~',
    '*.ts',
    '#x',
    '$(a)',
    'C:\\a\\b',
    'D:\\',
  ]);
});

test.each(['&&', '||', ';', '&', '<', '>', '$(', '`'])('%s is refused, with the ways out', (operator) => {
  const outcome = resolveCommand([], `a ${operator} b`);
  expect(outcome).toEqual(refusal(`unquoted "${operator}"`));
  expect(outcome.error.message).toMatch(/shell: true.*task list/);
});

test.each([
  ['C:\\app\\*.js', 'C:\\app\\*.js'],
  ['c:\\?', 'c:\\?'],
  ['"C:\\my proj\\$x"', 'C:\\my proj\\$x'],
  ['C:\\Program\\ Files\\*', 'C:\\Program Files\\*'],
  ['--out=D:\\$RECYCLE.BIN', '--out=D:\\$RECYCLE.BIN'],
  ['.\\src\\*.ts', '.\\src\\*.ts'],
  ['..\\*.ts', '..\\*.ts'],
  ['\\\\\\\\server\\share\\*', '\\\\server\\share\\*'],
  ['\\*.js', '*.js'],
  ['.\\*', '.*'],
  ['"cost:\\$5"', 'cost:$5'],
])('a backslash before *, ? or $ stays only in a Windows path: %s', (typed, word) => {
  expect(split(`C:\\first ${typed} \\*`)).toEqual(['C:\\first', word, '*']);
});
