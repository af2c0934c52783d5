import { describe, expect, test } from 'vitest';
import { argvOf, refusal, resolve } from '../rig.js';

describe('cmd', () => {
  const shell = 'cmd.exe';

  test('is started with its own switches', () => {
    expect(argvOf({ command: 'dir C:\\', shell }, 'x').join(' ')).toBe('cmd.exe /d /e:on /v:off /s /c dir C:\\');
  });

  test.each([
    ['a && b', ['c', 'd&e', ''], 'a && b c "d&e" ""'],
    ['a "in %1%" %OS%', ['b&c\\'], 'a "in b&c\\\\" %OS%'],
    ['a C:\\dir\\%1%', ['b c'], 'a C:\\dir"\\b c"'],
    ['a %1%>out', ['2'], 'a "2">out'],
    ['a >%1% 2>&1', ['b c'], 'a >"b c" 2>&1'],
    ['a %1% %2% & b', ['%OS%'], 'a "%%cd:~,%OS%%cd:~,%"  & b'],
    ['a ^" %1%', ['&'], 'a ^" "&"'],
  ])('%s takes %j', (command, words, source) => {
    expect(argvOf({ command, shell }, ['x', ...words]).at(-1)).toBe(source);
  });

  test.each([
    ['%1% a', 'b', "command's name"],
    ['a &', 'b', "command's name"],
    ['a | (@ %1%)', 'b', "command's name"],
    ['>out 2>&1 %1%', 'b', "command's name"],
    ['if exist a %1%', 'b', 'after "if"'],
    ['@CALL a', 'b', 'after "CALL"'],
    ["for /f %i in ('a %1%') do b", 'b', 'cannot place'],
    ['a ^%1%', '&', 'after a ^'],
    ['a 5% %1%', 'b', 'after a %'],
    ['a "b"%1%', 'c d', 'next to a quote'],
    ['a', 'b"&c', 'cannot pass'],
    ['a', 'b\nc', 'cannot pass'],
    ['echo %1% | sort', '%OS%', 'cannot pass "%"'],
    ['a %1% b%2%', 'c', 'needs argument 2'],
  ])('%s refuses %j', (command, word, message) => {
    expect(resolve({ command, shell }, ['x', word])).toEqual(refusal(message));
  });

  test("quotes a plain parent's words in its own way", () => {
    const parent = { command: "'C:\\a b\\git' 'c&d'", mappings: [{ alias: 'y', command: 'log | more', shell }] };
    expect(argvOf(parent, 'x y').at(-1)).toBe('"C:\\a b\\git" "c&d" log | more');
  });
});

describe('PowerShell', () => {
  const shell = 'pwsh';
  const word = '$(a); \'b\' "c" & d';

  test.each([
    ['Write-Output', 'Write-Output "${env:CMDUX_ARG_1}"'],
    ['Get-Item %1%.txt %2% | a', 'Get-Item "${env:CMDUX_ARG_1}.txt"  | a'],
    ['Write-Output "$HOME %1%"', 'Write-Output "$HOME ${env:CMDUX_ARG_1}"'],
    ["Write-Output 'it''s $5 %1%'", 'Write-Output "it\'s `$5 ${env:CMDUX_ARG_1}"'],
    ['$a = (Get-Item %1%); $a', '$a = (Get-Item "${env:CMDUX_ARG_1}"); $a'],
  ])('%s refers to a word, and does not hold it', (command, source) => {
    expect(resolve({ command, shell }, ['x', word]).stages).toEqual([
      { argv: [shell, '-c', source], env: { CMDUX_ARG_1: word } },
    ]);
  });

  test.each([
    ['& %1%', 'a', "command's name"],
    ['. "%1%"', 'a', "command's name"],
    ['a;', 'b', "command's name"],
    ['a # note', 'b', 'comment'],
    ['a --% b', 'c', 'cannot follow'],
    ['a "$(%1%)"', 'b', 'cannot follow'],
    ['a "b"%1%', 'c', 'one pair of quotes'],
    ['a $%1%', 'b', 'one pair of quotes'],
    ['Get-Item -Path:%1%', 'a', 'after -Name:'],
    ['npm', 'a&b', 'cannot pass "&"'],
    ['git', 'a" --b', 'cannot pass'],
    ['git', 'a b\\', 'cannot pass'],
    ['git', '', 'an empty word'],
    ['a %1% b%2%', 'c', 'needs argument 2'],
  ])('%s refuses %j', (command, typed, message) => {
    expect(resolve({ command, shell }, ['x', typed])).toEqual(refusal(message));
  });
});
