import { excerpt } from '../../../common/errors.js';
import { leftOut } from '../imported.js';
import { Definitions } from './definitions.js';
import { lineCounter } from './lines.js';
import { TOP } from '../../../common/shell/parse.js';
import type { Place } from '../../../common/shell/token.js';

/** A quote runs to the end of the text if need be, so that nothing is matched twice. */
const PIECE = /'(?:[^'\\]|\\.?)*'?|"(?:[^"\\]|\\.?)*"?|\\.?|(?<![^\s;])#[^\n]*|&&|\|\||[ \t]+|[^\s'"\\;&|]+|./gs;
/** What fish and sh read differently, outside single quotes. */
const FISH_SYNTAX =
  /[\\$(){}[\]*?`&^#]|(?:^|[;|])[ \t]*(?:and|or|not|begin|if|for|while|switch|string|math|set|test)\b/;

interface Statement {
  start: number;
  words: string[];
  isGuarded: boolean;
  /** A word holds something that fish would expand or that is never closed. */
  isComputed: boolean;
}

/** Reads fish's `alias name value` and `alias name=value`. A value counts only if sh would read it the same way. */
export function readFish(text: string): Definitions {
  const definitions = new Definitions('fish');
  const lineOf = lineCounter(text);
  const blocks: Place[] = [];
  for (const { start, words, isGuarded, isComputed } of statementsOf(text)) {
    const [command = '', ...rest] = words;
    const outer = blocks.at(-1) ?? TOP;
    const branch = start + 1;
    if (command === 'function') definitions.functions.add(rest[0] ?? '');
    if (command === 'function') blocks.push({ ...outer, inFunction: true });
    else if (command === 'begin' && !isGuarded) blocks.push(outer);
    else if (/^(if|switch|for|while|begin)$/.test(command)) blocks.push({ ...outer, branch });
    else if (command === 'else' || command === 'case') blocks.splice(-1, 1, { ...outer, branch });
    else if (command === 'end') blocks.pop();
    else if (command === 'abbr')
      definitions.note(lineOf(start), 'This abbreviation is left out: only aliases are read.');
    else if (command === 'source' && rest[0] && !outer.inFunction)
      definitions.note(lineOf(start), `${excerpt(rest[0])} is not read. Import it too if it has aliases.`);
    if (command !== 'alias') continue;

    const [first = '', ...more] = rest.filter((word, index) => index > 0 || !/^(-s|--save|--)$/.test(word));
    const [name = '', value] = more.length > 0 ? [first, ...more] : first.split(/=(.*)/s);
    const line = lineOf(start);
    const isFish = isComputed || FISH_SYNTAX.test(value?.replace(/'[^'\\]*'|&&/g, ';') ?? '');
    const fault = isFish ? 'needs fish, to which cmdux cannot pass typed words.' : undefined;
    if (value === undefined || more.length > 1) definitions.note(line, leftOut(name, 'needs one value, in quotes.'));
    else definitions.define({ name, value, kind: 'plain', line, fault }, isGuarded ? { ...outer, branch } : outer);
  }
  return definitions;
}

function* statementsOf(text: string): Generator<Statement> {
  let statement: Statement = { start: 0, words: [], isGuarded: false, isComputed: false };
  let word: string | undefined;
  for (const { 0: piece, index } of `${text}\n`.matchAll(PIECE)) {
    if (piece === '\\\n' || piece.startsWith('#')) continue;
    if (!/^(?:[\s;]|&&|\|\|)/.test(piece)) {
      statement.isComputed ||= /^[^'\\]/.test(piece) && (piece[0] === '"' ? /(?<!\\)\$/ : /[$({*|&<>]/).test(piece);
      statement.isComputed ||= /^\\\w/.test(piece);
      word = (word ?? '') + unquote(piece);
      continue;
    }
    if (statement.words.length === 0 && (word === 'and' || word === 'or')) statement.isGuarded = true;
    else if (word !== undefined) statement.words.push(word);
    word = undefined;
    if (/^[ \t]/.test(piece)) continue;
    yield statement;
    statement = { start: index + piece.length, words: [], isGuarded: piece.length === 2, isComputed: false };
  }
  if (word !== undefined) yield { ...statement, words: [...statement.words, word], isComputed: true };
}

function unquote(piece: string): string {
  if (piece.startsWith("'")) return piece.slice(1, -1).replace(/\\(['\\])/g, '$1');
  if (piece.startsWith('"')) return piece.slice(1, -1).replace(/\\(?:(["$\\])|\n)/g, '$1');
  return piece.replace(/^\\/, '');
}
