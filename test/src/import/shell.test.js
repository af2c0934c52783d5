import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkMappings } from '../../../reducers/mapper/mapping.js';
import { resolveCommand } from '../../../reducers/mapper/resolve.js';
import { importShellAliases } from '../../../src/import/shell/import-shell.js';
import { project } from '../../rig/cli.js';
import { importText } from './rig.js';

const commandsOf = ({ mappings }) => Object.fromEntries(mappings.map(({ alias, command }) => [alias, command]));

test.each([
  ['git status', undefined, undefined],
  ['LANG=C git diff @{u} "a b"', undefined, undefined],
  ['ls | wc', true, true],
  ['ls ~/x *.js', true, true],
  ['command ls', true, true],
  ['ls $DIR', true, 'zsh'],
  ['ls {a,b}', 'bash', 'zsh'],
  ['ls .*', 'bash', 'zsh'],
  ['du ~/"."?*/x', 'bash', 'zsh'],
  ['grep ".*" ./*.* ../*', true, true],
  ['make |& less', 'bash', 'zsh'],
])('`%s` gets the plainest shell that will do', (value, inBash, inZsh) => {
  const shellIn = (file) => importText(`alias x='${value}'`, file).mappings.map(({ shell }) => shell);
  expect([shellIn('.bashrc'), shellIn('.zshrc')]).toEqual([[inBash], [inZsh]]);
});

test.each([
  ["alias x='cd ..'", 'runs cd'],
  ["alias x='make && builtin cd out'", 'runs cd'],
  ["alias x='. ~/.zshrc'", 'runs .,'],
  ["alias x='export A=1'", 'runs export'],
  ["alias x='f() { unset -f f g; }; f'", 'runs unset'],
  ["alias x='unset -f g'", 'runs unset'],
  ["alias x='A=1'", 'setting a variable'],
  ["alias x='history | grep'", 'interactive shell'],
  ['alias x=../..', 'changes directory'],
  ["f() { :; }; alias x='git push $(f)'", 'calls f, a function'],
  ["alias x='f'; function f { :; }", 'calls f, a function'],
  ['alias x="ls $PWD"', 'value of $PWD'],
  ['alias x="ls $(touch no)"', 'value of $(touch no)'],
  ['if a; then c=1; else c=2; fi; alias x="ls $c"', 'value of $c'],
  ["c=1; alias x='ls $c'", 'does not export'],
  ["alias x='echo $?'", 'only your shell'],
  ["alias x='ls a$1'", 'reads $1'],
  ["alias x='| grep'", 'no whole command'],
  ["alias x='ls |'", 'no whole command'],
  ["alias x='echo \"'", 'unclosed "'],
  ["alias x=''", 'is empty'],
  ["alias -g x='| grep'", 'global alias'],
  ['alias -s x=vim', 'suffix alias'],
  ["alias 'a b'=ls", 'one word'],
  ['alias x', 'no name=value'],
  ['for m in a b; do alias "$m"="ls $m"; done', 'computed name'],
  ['f() { alias x=ls; }', 'inside a function'],
  ['(alias x=ls)', 'inside a subshell'],
  ["alias x='ls", "unclosed '"],
  ['source ~/.aliases', 'is not read'],
  ['eval "$(tool init)"', 'eval is not run'],
  ['eval "true; alias x=ls"', '"x" is left out'],
  ['aliases[x]=ls', '"x" is left out'],
  ['aliases+=(x ls)', '"x" is left out'],
  ['BASH_ALIASES[x]=ls', '"x" is left out'],
  ['noglob alias x=ls', '"x" is left out'],
  ['repeat 1 alias x=ls', '"x" is left out'],
  ['y=$(alias x=ls)', '"x" is left out'],
])('`%s` is listed with its line, and the rest is imported', (line, reason) => {
  const imported = importText(`alias a=ls\n${line}\nalias b='ls -l'\n`, '.zshrc');
  expect(imported.notes).toEqual([{ line: 2, message: expect.stringContaining(reason) }]);
  expect(commandsOf(imported)).toEqual({ a: 'ls', b: 'ls -l' });
});

test('an alias that is built on one that is left out is left out', () => {
  const { mappings, notes } = importText('alias up="cd .." now="ls $PWD" a="up; ls" b="now -l"');
  expect(mappings).toEqual([]);
  expect(notes.slice(2).map(({ message }) => message)).toEqual([
    expect.stringContaining('runs cd'),
    expect.stringContaining('uses "now"'),
  ]);
});

test('what stands under a condition fills a gap, replaces only its own branch’s, and is said', () => {
  const imported = importText(`alias a=top
if x; then alias a=no b=no; alias b=first; elif y; then alias b=no; else alias b=no; fi
x && alias c=first ||
  alias c=no
case $x in y) alias d=first ;; *) alias d=no; unalias a ;; esac
x && alias e=no
alias e=top`);
  expect(commandsOf(imported)).toEqual({ a: 'top', b: 'first', c: 'first', d: 'first', e: 'top' });
  expect(imported.notes.map(({ line }) => line)).toEqual([2, 2, 2, 2, 3, 4, 5, 5, 5]);
  for (const { message } of imported.notes) expect(message).toContain('condition');
});

test('a missing program is said, and leaves the alias out only if another command takes its output', () => {
  const imported = importShellAliases("alias a='gone' b='git push $(gone)'", { isInstalled: (name) => name === 'git' });
  expect(commandsOf(imported)).toEqual({ a: 'gone' });
  expect(imported.notes.map(({ message }) => message)).toEqual([
    expect.stringContaining('the PATH has no gone'),
    expect.stringContaining('needs the output of gone'),
  ]);
});

test('a missing program is said once, however many aliases call it', () => {
  const rc = Array.from({ length: 38 }, (_, index) => `alias k${index}='gone ${index}'`).join('\n');
  const { mappings, notes } = importShellAliases(rc, { isInstalled: () => false });
  expect(mappings).toHaveLength(38);
  expect(notes).toEqual([
    {
      line: 1,
      message: expect.stringContaining('"k0", "k1", "k2" and 35 more are imported, but the PATH has no gone'),
    },
  ]);
});

test.each([
  ['.bashrc', "echo it's\nalias x=ls\n# don't\n# alias old=ls"],
  ['.bashrc', 'cat <<END\nalias x=ls\nEND'],
  ['config.fish', "echo it's\nalias x ls\necho don't"],
  ['config.fish', 'true\nnot alias x ls'],
])('an alias that is not read in %s is named: %j', (file, text) => {
  expect(importText(text, file).notes).toEqual([{ line: 2, message: expect.stringContaining('"x" is left out') }]);
});

test('fish’s own syntax is left out', () => {
  const imported = importText(
    "alias a 'ls (pwd)'\nalias b \"ls $PWD\"\nalias c 'ls; and ls'\nalias d ls",
    'config.fish',
  );
  expect(commandsOf(imported)).toEqual({ d: 'ls' });
  expect(imported.notes.map(({ line }) => line)).toEqual([1, 2, 3]);
});

test('any text gives mappings that resolve, or notes', () => {
  const pieces = [
    ...`'"\`\\$(){}[]<>|&;#=~* \n\n`,
    ..."alias |alias a=|alias b=|\nalias c='|'\n|a|b|$(|${|$'|<<|if |then |fi|case |in |f()|%1%|$1|[[ |-g ".split('|'),
  ];
  const property = fc.property(
    fc.string({ unit: fc.constantFrom(...pieces), maxLength: 30, size: 'max' }),
    fc.constantFrom('bash', 'zsh', 'fish', ''),
    (text, file) => {
      const { mappings, notes } = importText(text, file);
      expect(checkMappings(mappings).ok).toBe(true);
      for (const { alias } of mappings) expect(resolveCommand(mappings, [alias]).error).toBeUndefined();
      for (const { line } of notes) expect(text.split('\n')[line - 1]).toBeDefined();
    },
  );
  fc.assert(property, { seed: 7, numRuns: 3000 });
});

// Work that grew with the square of these would outlast the test's time limit many times over.
test.each([
  "'",
  '"$(',
  '${',
  '`\\',
  '{ ',
  '(',
  '<<a\n',
  '$(\n',
  'a=$a$a.\n',
  'a[',
  'x && ',
  '\\\n',
  ' ',
  '\n',
  'alias a=b\n',
  'unalias -a\n',
])('200 kB of %j is read', (piece) => {
  const filler = piece.repeat(200_000 / piece.length);
  for (const file of ['zsh', 'fish', '']) {
    expect(commandsOf(importText(`alias first=ls\nif x; then\n${filler}`, file)).first).toBe('ls');
  }
});

test('aliases that double each other are cut off, and the small ones stay', () => {
  const lines = Array.from({ length: 30 }, (_, index) => `alias a${index + 1}='a${index};a${index}'`);
  const { mappings, notes } = importText(lines.join('\n'));
  expect(mappings[1].command).toBe('a0;a0;a0;a0');
  expect(notes.at(-1).message).toContain('over 64 kB');
});

test('the command prints JSON, lists the rest on stderr, and reads past a Latin-1 comment', async () => {
  const rc = Buffer.from("# café\r\nalias l='ls -l'\r\nalias up='cd ..'\r\nalias e='ls é'\r\n", 'latin1');
  const { stdout, stderr, exitCode } = await project({ rc }).cmdux(['import', 'shell', 'rc']);
  expect([exitCode, JSON.parse(stdout)]).toEqual([0, [{ command: 'ls -l', alias: 'l' }]]);
  expect(stderr).toMatch(/rc:3: "up" is left out: it runs cd.*\n.*rc:4: "e" .* not UTF-8/);
});

test('the command reads a pipe, and refuses what is no shell source', async () => {
  const { cmdux } = project({ binary: Buffer.from('\x7fELF\0\0'), huge: '#'.repeat(2 ** 21 + 1) });
  expect(JSON.parse((await cmdux(['import', 'shell'], { input: "l='ls'\n" })).stdout)).toEqual([
    { command: 'ls', alias: 'l' },
  ]);
  for (const [file, cause] of Object.entries({ binary: 'NUL', huge: 'over 2 MB', missing: 'cannot be read' })) {
    expect(await cmdux(['import', 'shell', file])).toMatchObject({
      failed: true,
      stdout: '',
      stderr: expect.stringContaining(cause),
    });
  }
});

test('a long file is read without holding all its tokens', async () => {
  const { cmdux, options } = project({ rc: `${'a\n'.repeat(150_000)}\n\nalias l=ls\nalias up='cd ..'` });
  const env = { ...options.env, NODE_OPTIONS: '--max-old-space-size=48' };
  const { stdout, stderr } = await cmdux(['import', 'shell', 'rc'], { env });
  expect([JSON.parse(stdout), stderr]).toEqual([
    [{ command: 'ls', alias: 'l' }],
    expect.stringContaining('rc:150004:'),
  ]);
});
