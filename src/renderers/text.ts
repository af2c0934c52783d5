/* eslint-disable no-control-regex */

/** Strings such as a window title, then CSI, then the short escapes. Every ending is optional, so nothing backtracks. */
const ESCAPES = /\x1b[\]PX^_k][^\x07\x1b\n]*|(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]?|\x1b[ -/]*[0-~]?/g;
/** All but tab, newline and carriage return, and with the marks that reverse the direction of text. */
const CONTROLS = /[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;
const MAX_LINE_LENGTH = 1000;

/** Leaves nothing that a terminal would obey, except tabs and line ends. */
export function plainText(text: string): string {
  return text.replace(ESCAPES, '').replace(CONTROLS, '');
}

/** Of a line that a progress bar rewrote, the last version stands. */
export function plainLine(line: string): string {
  return plainText(line).split('\r').findLast(Boolean) ?? '';
}

export function plainLines(text: string): string[] {
  return text.trimEnd().split('\n').map(plainLine);
}

/** For a title or a reason. */
export function oneLine(text: string): string {
  return plainText(text.slice(0, MAX_LINE_LENGTH))
    .replace(/[\t\n\r]+/g, ' ')
    .trim();
}

/**
 * For a command that someone is asked to approve. Control characters are shown as escapes, so the terminal obeys none.
 */
export function spelledOut(text: string): string {
  const spell = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(CONTROLS, spell).replace(/[\t\n\r]/g, (space) => JSON.stringify(space).slice(1, -1));
}

export function formatDuration(ms: number): string {
  if (ms < 60_000) return `${(Math.floor(Math.max(0, ms) / 100) / 10).toFixed(1)}s`;
  const minutes = Math.floor(ms / 60_000);
  const seconds = Math.floor(ms / 1000) % 60;
  return minutes < 60 ? `${minutes}m ${seconds}s` : `${Math.floor(minutes / 60)}h ${minutes % 60}m`;
}
