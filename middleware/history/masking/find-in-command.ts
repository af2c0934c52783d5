import { locateInLine, splitLoosely, type LooseWord } from './loose-words.js';
import { findByPattern } from './patterns.js';
import { findPrivateKeys } from './private-keys.js';
import { findOccurrences, joinRanges, splitAtSyntax, type Range } from './ranges.js';
import { findRoles, isSurelyVariable, type Role } from './word-roles.js';
import { findValueEnd, findValueStart } from './word-values.js';

/** What to look for in a command, besides what is written like a secret. */
export interface Hunt {
  /** The app's own. They are masked wherever they are. */
  listed: readonly string[];
  /** Whoever can ask for a command can teach us these, so they never hide a program or span words. */
  learnt: readonly string[];
  /** Where a secret begins in a word that an alias turns into one. */
  findTyped?: (words: readonly LooseWord[], index: number) => number | undefined;
  /** Is told each value that is written like a secret. */
  onValue?: (value: string) => void;
}

interface Reading {
  hunt: Hunt;
  /** How many times the text was unwrapped, as `sh -c '…'` unwraps it once. */
  depth: number;
  /** Whether every shell would agree with us on what is quoted. */
  isCertain: boolean;
  isPipedToShell: boolean;
}

/** A range of a word's text. */
type Found = { range: Range; isWholeValue?: boolean };

const MAX_DEPTH = 4;
const SYNTAX = /[\s'"\\|&;<>()`]/;
/** Comments, here-documents, `$'…'` and substitutions each have their own rules for quotes. */
const UNCERTAIN = /(?:^|[\s;&|(])#|<<|\$['(]|`/;
const PIPE_TO_SHELL = /\|\s{0,8}(?:sudo )?(?:[\w/]{0,40}\/)?(?:ba|da|z|k)?sh(?![\w.-])/;

/** Where the secrets are in a command line or in shell source. No range covers an operator or joins two words. */
export function findInLine(line: string, hunt: Hunt, depth = 0): Range[] {
  const { commands, isClosed } = splitLoosely(line);
  // cmd.exe has no single quotes.
  const isCertain = isClosed && !UNCERTAIN.test(line) && !(process.platform === 'win32' && /[&|<>]/.test(line));
  const reading = { hunt, depth, isCertain, isPipedToShell: PIPE_TO_SHELL.test(line) };
  const inWords = commands.flatMap((words) =>
    findInCommand(words, reading).flatMap((found, index) =>
      found.flatMap(({ range, isWholeValue = false }) => locateInLine(words[index]!.spelling!, range, isWholeValue)),
    ),
  );
  const acrossWords = [...findOccurrences(hunt.listed, line), ...findPrivateKeys(line, false), ...findInJson(line)];
  return joinRanges([...inWords, ...acrossWords.flatMap((range) => splitAtSyntax(line, range))]);
}

/** The same for each word of an `argv`. */
export function findInWords(argv: readonly string[], hunt: Hunt): Range[][] {
  const words = argv.map((text) => ({ text }));
  return findInCommand(words, { hunt, depth: 0, isCertain: true, isPipedToShell: false }).map((found) =>
    joinRanges(found.map(({ range }) => range)),
  );
}

/** The same for text that is probably data, but that some program may run. */
export function findInData(text: string, { listed, learnt, onValue }: Hunt): Range[] {
  const written = findByPattern(text).map(([start, end]): Range => {
    const value = text.slice(start, end).split(/\$[({]|[`\0]/, 1)[0]!;
    onValue?.(value.replace(/^["']|["']$/g, ''));
    return [start, start + value.length];
  });
  return [...written, ...findOccurrences(listed, text), ...findOccurrences(learnt, text)].flatMap((range) =>
    /[|&;<>()`\n\0]/.test(text.slice(...range)) ? splitAtSyntax(text, range) : [range],
  );
}

/** JSON in a here-document or a message has no shell quotes around it, so its words lose the quotes that mark it. */
function findInJson(line: string): Range[] {
  if (!line.includes('":')) return [];
  return findByPattern(line).filter(
    ([start, end]) => /": ?"$/.test(line.slice(Math.max(0, start - 4), start)) && !SYNTAX.test(line.slice(start, end)),
  );
}

function findInCommand(words: readonly LooseWord[], reading: Reading): Found[][] {
  const { hunt, depth } = reading;
  return findRoles(words, reading.isPipedToShell).map((role, index) => {
    const word = words[index]!;
    if (word.isRedirection) return [];
    const start = findValueStart(words, index, role) ?? hunt.findTyped?.(words, index);
    if (role.isSource && depth < MAX_DEPTH && SYNTAX.test(word.text)) return findInSource(word, start, reading);
    if (start !== undefined) return findValue(words, index, start, reading);
    return findInArgument(word, role, reading).map((range) => ({ range }));
  });
}

/** Such as a token that was pasted where a command goes. */
function isTooLongForProgram(secret: string): boolean {
  return secret.length >= 24 && /\d/.test(secret);
}

function findInSource(word: LooseWord, start: number | undefined, { hunt, depth }: Reading): Found[] {
  const ranges = findInLine(word.text, hunt, depth + 1);
  // Of a flag's value, only the first word is still its value when it is read again.
  const first = start === 0 ? splitLoosely(word.text).commands[0]?.[0] : undefined;
  if (first?.spelling?.range[0] === 0) {
    const end = findValueEnd(first, 0);
    const located = end > 0 ? locateInLine(first.spelling, [0, end], false) : [];
    return [...ranges, ...located.flatMap((range) => splitAtSyntax(word.text, range))].map((range) => ({ range }));
  }
  return ranges.map((range) => ({ range }));
}

function findValue(
  words: readonly LooseWord[],
  index: number,
  start: number,
  { hunt, isCertain, depth }: Reading,
): Found[] {
  const word = words[index]!;
  let value = word.text.slice(start, findValueEnd(word, start));
  // The quote may be one in a comment, or one whose end was cut off when a message shortened the command.
  if (!isCertain) value = value.split(/[\n…]/, 1)[0]!;
  const end = start + value.length;
  const rest = findInData(word.text.slice(end), hunt).map(([from, to]): Found => ({ range: [end + from, end + to] }));
  if (!value) return rest;
  hunt.onValue?.(value);
  const hasBlank = /\s/.test(value);
  const mayBeCode =
    depth >= MAX_DEPTH ||
    (hasBlank && /[|&;`]|\$\(/.test(value)) ||
    (/^\w+=/.test(word.text) && start > 0 && !isSurelyVariable(words, index));
  if (!SYNTAX.test(value) || (isCertain && !mayBeCode))
    return [{ range: [start, end], isWholeValue: isCertain }, ...rest];
  return [...splitAtSyntax(word.text, [start, end]).map((range) => ({ range })), ...rest];
}

function findInArgument({ text }: LooseWord, role: Role, { hunt, isCertain }: Reading): Range[] {
  const learnt = role.isProgram ? hunt.learnt.filter(isTooLongForProgram) : hunt.learnt;
  const ranges = findInData(text, { ...hunt, learnt });
  return isCertain ? ranges : ranges.flatMap((range) => splitAtSyntax(text, range));
}
