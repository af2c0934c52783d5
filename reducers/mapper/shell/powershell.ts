import { excerpt } from '../../../common/errors.js';
import type { Placed } from './marks.js';

/** A string, a comment, an operator, a blank or a run of other text. */
const TOKEN = /'(?:[^']|'')*'|"(?:[^"`]|`[^]|"")*"|#.*|\$\{[^}\0]*\}|[\s;|&(){},]|(?:`[^]|[^\s;|&(){},'"`])+|[^]/g;
const MARK = /\0(-?\d+)\0/g;
const BOUNDARY = /^[\s;|&(){},]?$/;
/** Here-strings, block comments, `--%`, typographic quotes and code inside a string all change how quotes are read. */
const UNSURE = /@['"]|<#|--%|[\u2018-\u201e]|"[^"]*\$\([^)"]*["\0]/;
const CMDLET = /^[A-Z][a-z]+(?:[A-Z][a-z]+)?-[A-Z]\w+$/;
/** PowerShell hands these to a batch file unquoted, and version 5 mangles or drops the rest for any program. */
const UNSAFE_FOR_PROGRAMS = /["%&<>^|\r\n]|^$|\\$(?<=\s.*)/;

export function isPowerShell(shell: string): boolean {
  return /(^|[\\/])(powershell|pwsh(-preview)?)(\.exe)?$/i.test(shell);
}

/** Makes PowerShell source refer to typed words in environment variables, so that the words are never in it. */
export function placeInPowerShell(text: string, values: string[]): Placed {
  const tokens = text.match(TOKEN) ?? [];
  const placed: Placed & { env: Record<string, string> } = { source: '', env: {} };
  /** The name of the command at each depth of brackets, once it has one. */
  const commands = [''];
  if (text.includes('\0') && UNSURE.test(text)) placed.hazard = 'in source whose quoting it cannot follow';

  for (const [index, token] of tokens.entries()) {
    const isAlone = BOUNDARY.test(tokens[index - 1] ?? '') && BOUNDARY.test(tokens[index + 1] ?? '');
    if (isAlone && /^(["']?)\0-\d+\0\1$/.test(token)) continue;
    placed.source += token.includes('\0') ? place(token, isAlone) : token;
    if (token === '(' || token === '{') commands.push('');
    else if ((token === ')' || token === '}') && commands.length > 1) commands.pop();
    else if (/^[;|&=\r\n]$/.test(token)) commands[commands.length - 1] = '';
    else if (token.trim() && token !== '.') commands[commands.length - 1] ||= token;
  }
  return placed;

  function place(token: string, isAlone: boolean): string {
    const command = commands.at(-1)!;
    if (token.startsWith('#')) placed.hazard ??= 'in a comment';
    else if (!command) placed.hazard ??= "in a command's name";
    else if (/^-\w+:/.test(token) && CMDLET.test(command)) placed.hazard ??= 'after -Name: with no space';
    else if (!isAlone || token.includes('`\0') || /^[^'"].*["'`$<>@[\]]|^[$<>@[]/.test(token)) {
      placed.hazard ??= 'in a word that is not wholly inside one pair of quotes';
    }
    return toDoubleQuoted(token).replace(MARK, (_, position: string) => refer(Number(position), command));
  }

  function refer(position: number, command: string): string {
    if (position < 0) placed.missing ??= String(-position);
    const value = values[position - 1] ?? '';
    const unsafe = CMDLET.test(command) ? undefined : UNSAFE_FOR_PROGRAMS.exec(value)?.[0];
    if (unsafe !== undefined)
      placed.unsafe ??= value ? `${JSON.stringify(unsafe)} in ${excerpt(value)}` : 'an empty word';
    placed.env[`CMDUX_ARG_${position}`] = value;
    return `\${env:CMDUX_ARG_${position}}`;
  }
}

function toDoubleQuoted(token: string): string {
  if (token.startsWith('"')) return token;
  const text = token.startsWith("'") ? token.slice(1, -1).replaceAll("''", "'") : token;
  return `"${text.replace(/["$`]/g, '`$&')}"`;
}

/** One of a mapping's own words, as source. */
export function quoteForPowerShell(word: string, first: boolean): string {
  if (/^(?!-[^-].*[.:])[\w./:\\-]+$/.test(word)) return word;
  return `${first ? '& ' : ''}'${word.replace(/['\u2018-\u201b]/g, '$&$&')}'`;
}
