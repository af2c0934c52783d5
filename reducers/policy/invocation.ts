/** One word of a command, as far as it is known before the shell has expanded it. */
export interface Argument {
  text: string;
  /** Set when it depends on a variable, a substitution or a pattern. It is then some text between these two. */
  open?: { prefix: string; suffix: string; maySplit: boolean };
}

/** One program with its words. */
export interface Invocation {
  words: Argument[];
  /** It sets a variable or writes to a file, so it does more than its words say. */
  hasSideEffect: boolean;
}

/** What a stage, or some shell source, would run. */
export interface Invocations {
  commands: Invocation[];
  /** Why there may be more than that. It continues "It has …". */
  unknown?: string;
}

/** Stands for any number of words that arrive later, as from `xargs`. */
export const ANY_WORDS: Argument = { text: '…', open: { prefix: '', suffix: '', maySplit: true } };

export function toArguments(words: readonly string[]): Argument[] {
  return words.map((text) => ({ text }));
}

/** Whether a word may turn out to be this text. An option of one letter may also be part of a cluster. */
export function couldBe({ text, open }: Argument, wanted: string): boolean {
  if (!open) return text === wanted;
  const { prefix, suffix, maySplit } = open;
  if (maySplit) return true;
  if (/^-[a-z]$/i.test(wanted) && /^(-.*)?$/s.test(prefix) && /^[\w-]*$/.test(suffix)) return true;
  return wanted.startsWith(prefix.split('=', 1)[0]!) && (wanted.endsWith(suffix) || wanted.startsWith('--'));
}

/** A program's name without its folder or Windows extension, in lower case, since some file systems ignore case. */
export function programName(path: string): string {
  const name = path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
  return name.toLowerCase().replace(/\.(exe|com|cmd|bat|ps1)$/, '');
}
