import { badInput } from '../errors.js';
import { matchAt } from '../text/match-at.js';
import { decodeEscapes } from './escapes.js';
import type { Lexeme, Part, Token } from './token.js';

export interface Cursor {
  text: string;
  at: number;
  depth: number;
}

/** Reads the commands inside an opening, up to and with their `)`, or else to the end of the text. */
export type ReadInner = (cursor: Cursor, opening: string) => Token[];

const MAX_DEPTH = 32;
export const FUNCTION_MARK = /[ \t]?\([ \t]*\)/y;
const BARE_TEXT = /[^ \t\n;&|<>()\\'"$`]+/y;
const QUOTED_TEXT = /[^\\"$`]+/y;
const VARIABLE = /\$(?:[A-Za-z_]\w*|[\d@*#?$!-]|\{(?:\w+|[@*#?$!-])\})/y;
const NAME_IN_BRACES = /(?:\([^()]{0,20}\))?[#!=+^~]?\w+/y;

/** Reads one word. It throws if a quote or bracket is never closed. */
export function readWord(cursor: Cursor, readInner: ReadInner): Lexeme {
  const { text, at: start } = cursor;
  const word: Lexeme = { start, raw: '', parts: [], inner: [], variables: [] };
  while (readPart(word.parts));
  word.raw = text.slice(start, cursor.at);
  return word;

  /** Returns false at the end of the word. */
  function readPart(parts: Part[], quote: '' | '"' = ''): boolean {
    const from = cursor.at;
    const add = (kind: Part['kind'], value = '', how: Part['quote'] = quote): true => {
      parts.push({ kind, start: from, raw: text.slice(from, cursor.at), text: value, quote: how });
      return true;
    };
    const plain = take(quote ? QUOTED_TEXT : BARE_TEXT);
    if (plain) return add('text', plain);
    const escape = take(quote ? /\\[\n"\\$`]/y : /\\./sy);
    if (escape) return escape === '\\\n' || add('text', escape.slice(1), '\\');
    const variable = take(VARIABLE)?.replace(/^\$|[{}]/g, '');
    if (variable) return !!word.variables.push(variable) && add('variable', variable);
    if (readComputed(quote)) return add('computed');
    if (quote) return !!take(/[\\$]/y) && add('text', text.charAt(from));

    if (take(/'/y)) return add('text', takeThrough("'", false), "'");
    if (take(/\$'/y)) return add('text', decodeEscapes(takeThrough("'", true)), "$'");
    if (take(/\$?"/y)) return add('text', '', '"') && readQuoted(parts);
    if (take(/[\\$]/y)) return add('text', text.charAt(from));
    const isGroup = from > start && (text[from - 1] === '=' || !matchAt(FUNCTION_MARK, text, from));
    return isGroup && !!take(/\(/y) && !!nest(() => readInner(cursor, '(')) && add('group');
  }

  function readQuoted(parts: Part[]): true {
    while (readPart(parts, '"'));
    if (!take(/"/y)) throw unclosed('"');
    parts.push({ kind: 'text', start: cursor.at - 1, raw: '"', text: '', quote: '"' });
    return true;
  }

  function readComputed(quote: '' | '"'): boolean {
    const opening = take(/\$\(\(|\$[({]|`/y) ?? (cursor.at === start ? take(/\(\(|[<>=]\(/y) : undefined);
    if (!opening) return false;
    nest(() => {
      if (opening === '${') skipNested('{', '}', 1, quote);
      else if (opening.endsWith('((')) skipNested('(', ')', 2, '"');
      else
        for (const token of readInner(opening === '`' ? betweenBackticks() : cursor, opening)) word.inner.push(token);
    });
    return true;
  }

  function betweenBackticks(): Cursor {
    const from = cursor.at;
    takeThrough('`', true);
    return { text: text.slice(0, cursor.at - 1), at: from, depth: cursor.depth };
  }

  function skipNested(opener: string, closer: string, open: number, quote: '' | '"'): void {
    const name = opener === '{' && matchAt(NAME_IN_BRACES, text, cursor.at)?.split(/\W/).at(-1);
    if (name) word.variables.push(name);
    while (open > 0) {
      const char = text.charAt(cursor.at);
      if (!char) throw unclosed(opener);
      if (/["$`]/.test(char) || (char === "'" && !quote)) readPart([], char === '$' ? quote : '');
      else cursor.at += char === '\\' ? 2 : 1;
      if (char === closer) open--;
      if (char === opener && (opener === '(' || !quote)) open++;
    }
  }

  function nest<Value>(read: () => Value): Value {
    if (++cursor.depth > MAX_DEPTH) throw badInput(`brackets nested over ${MAX_DEPTH} deep`);
    const value = read();
    cursor.depth--;
    return value;
  }

  function take(pattern: RegExp): string | undefined {
    const match = matchAt(pattern, text, cursor.at);
    cursor.at += match?.length ?? 0;
    return match;
  }

  function takeThrough(closer: string, escapes: boolean): string {
    const from = cursor.at;
    while (text[cursor.at] !== closer) {
      if (cursor.at >= text.length) throw unclosed(closer);
      cursor.at += escapes && text[cursor.at] === '\\' ? 2 : 1;
    }
    return text.slice(from, cursor.at++);
  }
}

export function unclosed(opener: string): Error {
  return badInput(`an unclosed ${opener}`);
}
