import { badInput } from '../errors.js';
import { matchAt } from './match-at.js';

const BLANK_LINE = /[^\S\n]*(?:#[^\n]*)?(?:\n|$)/y;
const NAME_AND_SIGN = /[^\S\n]*(?:export[^\S\n]+)?([\w.-]+)[^\S\n]*=[^\S\n]*/y;
const REST_OF_LINE = /[^\n]*/y;
const ESCAPES: Record<string, string> = { '\\n': '\n', '\\r': '\r', '\\"': '"' };

/**
 * The assignments of a `.env` file whose lines end in `\n`. dotenv and Node pass over a line that they cannot read;
 * this refuses it. A message never quotes the line, which may hold a secret.
 */
export function parseEnvFile(text: string, file: string): [string, string][] {
  const assignments: [string, string][] = [];
  let at = 0;
  if (text.includes('\0')) refuse('This line has a NUL character.', text.indexOf('\0'));
  while (at < text.length) {
    if (take(BLANK_LINE) !== undefined) continue;
    const start = take(NAME_AND_SIGN) ?? refuse('This line must be NAME=value, a # comment or empty.');
    const name = /([\w.-]+)\s*=/.exec(start)![1]!;
    assignments.push([name, /["'`]/.test(text.charAt(at)) ? takeQuoted(name) : takeBare()]);
  }
  return assignments;

  function take(pattern: RegExp): string | undefined {
    const match = matchAt(pattern, text, at);
    at += match?.length ?? 0;
    return match;
  }

  /** As in a shell, a comment needs a blank before it, so that `#` may stand in a password, a colour or a URL. */
  function takeBare(): string {
    const line = text.charAt(at - 1) + take(REST_OF_LINE)!;
    return line.split(/\s#/, 1)[0]!.slice(1).trim();
  }

  function takeQuoted(name: string): string {
    const quote = text.charAt(at);
    const start = at;
    let end = text.indexOf(quote, start + 1);
    const lineEnd = start + matchAt(REST_OF_LINE, text, start)!.length;
    // The quote that ends "C:\dir\" is the last on its line, and is not escaped.
    const isLast = (): boolean => end < lineEnd && !text.slice(end + 1, lineEnd).includes(quote);
    while (quote === '"' && text[end - 1] === '\\' && !isLast()) end = text.indexOf(quote, end + 1);
    if (end < 0) refuse(`The value of ${name} has an unclosed ${quote} quote.`);
    at = end + 1;
    if (take(BLANK_LINE) === undefined)
      refuse(`The value of ${name} goes on after its closing ${quote} quote. Put quotes around all of it.`, start);
    const value = text.slice(start + 1, end);
    return quote === '"' ? value.replace(/\\[nr"]/g, (escape) => ESCAPES[escape]!) : value;
  }

  function refuse(fault: string, offset = at): never {
    throw badInput(`${file}:${text.slice(0, offset).split('\n').length}: ${fault}`);
  }
}
