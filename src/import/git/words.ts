import { leaveOut } from '../imported.js';

/** Splits an alias as git does: a backslash escapes anything outside single quotes, and nothing is expanded. */
export function splitGitWords(value: string): string[] {
  const words = [''];
  let quote = '';
  for (let at = 0; at < value.length; at++) {
    const char = value.charAt(at);
    if (!quote && isSpace(char)) {
      while (isSpace(value.charAt(at + 1))) at++;
      words.push('');
    } else if (quote ? char === quote : char === '"' || char === "'") quote = quote ? '' : char;
    else if (char !== '\\' || quote === "'") words[words.length - 1] += char;
    else words[words.length - 1] += value[++at] ?? leaveOut('ends in a backslash.');
  }
  return quote ? leaveOut(`has an unclosed ${quote}.`) : words;
}

function isSpace(char: string): boolean {
  return /[ \t\r\n]/.test(char);
}
