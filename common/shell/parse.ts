import { CmduxError } from '../errors.js';
import { matchAt } from '../text/match-at.js';
import { Grammar } from './grammar.js';
import { textOf, type Dialect, type Lexeme, type Place, type Role, type Token } from './token.js';
import { FUNCTION_MARK, readWord, unclosed, type Cursor } from './word.js';

export interface Parsed {
  tokens: Token[];
  /** Each cause continues "it has …". */
  faults: { start: number; cause: string }[];
  grammar: Grammar;
}

export const TOP: Place = { branch: 0, inFunction: false, inSubshell: false };
const GAP = /[ \t]+|\\\n|#[^\n]*/y;
/** In zsh, `(#i)` and `(a)#` are patterns. */
const ZSH_GAP = /[ \t]+|\\\n|(?<![()])#[^\n]*/y;
const OPERATOR = /\d?(?:<<[<-]?|[<>]&|>[>|]|<>|[<>](?!\())|&>>?|&[&!|]?|\|[|&]?|;;?[&|]?|\([ \t]*\)|\((?!\()|[)\n]/y;
/** Each fault may cost a reading of all the text after it. */
const MAX_FAULTS = 20;

/**
 * Splits shell source into tokens and gives each its role. After a line that cannot be read, it goes on with the next.
 * With `takeLine` the tokens are handed over line by line and not kept, since a whole file's can fill a gigabyte.
 */
export function parse(text: string, dialect: Dialect, takeLine?: (tokens: Token[]) => void): Parsed {
  const parsed: Parsed = { tokens: [], faults: [], grammar: new Grammar(TOP, dialect) };
  const { tokens, faults, grammar } = parsed;
  let start = 0;
  const startLine = (at: number): void => {
    start = at;
    takeLine?.(tokens.splice(0));
  };
  while (start < text.length) {
    try {
      readTokens({ text, at: start, depth: 0 }, dialect, parsed, startLine);
      startLine(text.length);
    } catch (thrown) {
      if (!(thrown instanceof CmduxError)) throw thrown;
      tokens.length = tokens.findLastIndex((token) => token.start < start) + 1;
      const givesUp = faults.length === MAX_FAULTS;
      faults.push({
        start,
        cause: thrown.message + (givesUp ? ', and after so many faults the rest is not read' : ''),
      });
      start = (!givesUp && text.indexOf('\n', start) + 1) || text.length;
      grammar.expected = 'command';
    }
  }
  const opener = grammar.blocks[0]?.opener;
  if (opener) faults.push({ start: opener.start, cause: unclosed(opener.raw).message });
  return parsed;
}

/** Returns whether it stopped at a `)` that is not its own. */
function readTokens(
  cursor: Cursor,
  dialect: Dialect,
  { tokens, grammar }: Omit<Parsed, 'faults'>,
  startLine?: (at: number) => void,
): boolean {
  const { text } = cursor;
  let documents: { end: string; tabs: boolean }[] = [];

  const readInner = (inside: Cursor, opening: string): Token[] => {
    const place = { ...grammar.place, inSubshell: true, substitution: opening };
    const inner = { tokens: [], grammar: new Grammar(place, dialect) };
    // Inside an array or a pattern, every word is plain, even one that looks like a keyword.
    if (opening === '(') inner.grammar.expected = 'test';
    if (!readTokens(inside, dialect, inner) && opening !== '`') throw unclosed(opening);
    return inner.tokens;
  };

  while (cursor.at < text.length) {
    const start = cursor.at;
    const gap = matchAt(dialect === 'zsh' ? ZSH_GAP : GAP, text, start);
    const operator = gap ? undefined : matchAt(OPERATOR, text, start);
    const { place } = grammar;
    cursor.at += (gap ?? operator ?? '').length;
    if (gap) continue;
    if (operator === ')' && place.substitution && !grammar.takesParenthesis) return true;
    if (operator) {
      const lexeme = { start, raw: operator, parts: [], inner: [], variables: [] };
      tokens.push(toToken(lexeme, place, grammar.readOperator(lexeme)));
    } else {
      const word = readBrace(cursor, dialect, grammar) ?? readWord(cursor, readInner);
      const redirect = tokens.at(-1)?.raw ?? '';
      if (/^\d?<<-?$/.test(redirect)) documents.push({ end: textOf(word), tabs: redirect.endsWith('-') });
      if (cursor.at === start) cursor.at++;
      tokens.push(toToken(word, place, grammar.readWord(word, !!matchAt(FUNCTION_MARK, text, cursor.at))));
    }
    if (operator !== '\n') continue;
    for (const { end, tabs } of documents) skipDocument(cursor, end, tabs);
    documents = [];
    // Further line ends tell the grammar nothing new.
    while (text[cursor.at] === '\n') cursor.at++;
    startLine?.(cursor.at);
  }
  return false;
}

/** Field by field, since spreading an object and then adding to it is many times slower. */
function toToken({ start, raw, parts, inner, variables }: Lexeme, place: Place, role: Role): Token {
  return { start, raw, parts, inner, variables, place, role };
}

/** zsh needs no space after the brace that opens a block. */
function readBrace(cursor: Cursor, dialect: Dialect, { expected }: Grammar): Lexeme | undefined {
  const start = cursor.at;
  if (dialect !== 'zsh' || expected !== 'body' || !matchAt(/\{(?=[^\n}]{0,200}(\n|[\s;]\}))/y, cursor.text, start))
    return;
  cursor.at++;
  return {
    start,
    raw: '{',
    parts: [{ kind: 'text', start, raw: '{', text: '{', quote: '' }],
    inner: [],
    variables: [],
  };
}

function skipDocument(cursor: Cursor, end: string, tabs: boolean): void {
  while (cursor.at < cursor.text.length) {
    const line = matchAt(/[^\n]*\n?/y, cursor.text, cursor.at)!;
    cursor.at += line.length;
    if (line.replace(tabs ? /^\t+|\n/g : '\n', '') === end) return;
  }
  throw unclosed('here-document');
}
