/** The switches that make cmd.exe run the next word as source, whatever the registry says about AutoRun and `!`. */
export const CMD_SWITCHES = ['/d', '/e:on', '/v:off', '/s', '/c'];

/** Without this variable, cmd.exe looks in `cwd` first, even for the `node` that each of npm's batch files names. */
export const SKIP_CWD = { NoDefaultCurrentDirectoryInExePath: '1' };

export function isCmd(program: string): boolean {
  return /(^|[\\/])cmd(\.exe)?$/i.test(program);
}

/** Whether cmd.exe, a batch file and a program all read this as one word with no quotes around it. */
export function isPlainForCmd(word: string): boolean {
  return /^[\w#$*+./:?@\\~-]+$/.test(word);
}

/** Neither quotes nor `^` stop `%NAME%`. An empty slice of `%cd%` after each `%` leaves no name to expand. */
export function escapePercents(text: string): string {
  return text.replaceAll('%', '%%cd:~,%');
}

/** For text that a quote will follow, which a program would take as escaped by a single backslash. */
export function doubleFinalBackslashes(text: string): string {
  let start = text.length;
  while (text[start - 1] === '\\') start--;
  return text + text.slice(start);
}

/** A word for a batch file or a program. A quote is doubled, so cmd.exe stays inside quotes however often it reads. */
export function quoteForCmd(word: string): string {
  if (isPlainForCmd(word)) return word;
  return `"${escapePercents(word.split('"').map(doubleFinalBackslashes).join('""'))}"`;
}
