import { excerpt } from '../../../common/errors.js';
import { doubleFinalBackslashes, escapePercents, isPlainForCmd } from '../../../common/text/cmd-syntax.js';
import type { Placed } from './marks.js';

/** A mark, an escape, a variable, a redirection or one character. */
const TOKEN = /\0-?\d+\0|\^[^\0%]|%[^%\0\s"&<>^|]+%|\d?[<>]&\d|\d?(?:>>|[<>])|[^]/g;
const LONE_MISSING = /(?<![^ \t])("?)\0-\d+\0\1(?![^ \t&|<>)])/g;
/** After these, it takes all of cmd.exe's grammar to tell data from code. */
const KEYWORD = /^(if|for|call|rem)(?![\w.-])/i;

/** Writes typed words into source for cmd.exe, which has no parameters. Each is plain, or stands inside quotes. */
export function placeInCmd(text: string, values: string[]): Placed {
  const tokens = text.replace(LONE_MISSING, '').match(TOKEN) ?? [];
  const parts: string[] = [];
  let quoted = false;
  let word = '';
  let named = false;
  let redirects = false;
  /** Why no word can be placed from here on. */
  let unsure: string | undefined;
  const isPiped = /(?<!\|)\|(?!\|)/.test(text);

  for (const [index, token] of tokens.entries()) {
    if (!token.startsWith('\0')) {
      follow(token);
      parts.push(token);
      continue;
    }
    const position = Number(token.slice(1, -1));
    if (position < 0) return { source: '', missing: String(-position) };
    const value = values[position - 1]!;
    const next = tokens[index + 1] ?? '';
    const isBare = !quoted && isPlainForCmd(value) && !/^\d?[<>]/.test(next) && !value.endsWith('\\');
    const hazard = findHazard(tokens[index - 1] ?? '', next, isBare);
    if (hazard) return { source: '', hazard };
    // Each side of a pipe may go to a second cmd.exe, which expands it again.
    const unsafe = (isPiped ? /["\r\n%!]/ : /["\r\n]/).exec(value)?.[0];
    if (unsafe) return { source: '', unsafe: `${JSON.stringify(unsafe)} in ${excerpt(value)}` };
    write(value, isBare, next);
  }
  return { source: parts.join('') };

  function follow(token: string): void {
    if (token === '%') unsure ??= 'after a % that starts no variable';
    // Inside quotes a caret escapes nothing.
    if (token === '"' || (quoted && token === '^"')) quoted = !quoted;
    else if (!quoted && /^([\s,;=&|()@]|\d?[<>].*)$/.test(token)) return endWord(token);
    if (word.length < 16) word += token.replace(/^\^/, '');
  }

  function endWord(separator: string): void {
    if (separator === '@' && word) return;
    if (word && !redirects && !named) {
      const keyword = KEYWORD.exec(word)?.[0];
      if (keyword) unsure ??= `after "${keyword}"`;
      named = true;
    }
    if (word) redirects = false;
    word = '';
    if (/[<>]$/.test(separator)) redirects = true;
    if (separator === '&' && redirects) unsure ??= 'after ">&"';
    if (separator === '&' || separator === '|') named = false;
  }

  function findHazard(previous: string, next: string, isBare: boolean): string | undefined {
    if (unsure) return unsure;
    if (!named && !redirects) return "in a command's name";
    if (quoted) return undefined;
    if (previous === '^') return 'after a ^';
    // A program reads two quotes in a row as a quote in the word.
    return !isBare && (parts.at(-1)?.endsWith('"') || next === '"') ? 'next to a quote' : undefined;
  }

  function write(value: string, isBare: boolean, next: string): void {
    word ||= '_';
    if (isBare) parts.push(value);
    else if (quoted) parts.push(escapePercents(next === '"' ? doubleFinalBackslashes(value) : value));
    else {
      // The backslashes of `C:\dir\%1%` go inside the quotes, or they would escape the first.
      let lead = '';
      while (parts.at(-1) === '\\') lead += parts.pop()!;
      parts.push(`"${escapePercents(doubleFinalBackslashes(lead + value))}"`);
    }
  }
}
