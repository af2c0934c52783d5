// Shells expand a ~ at the start and after = or :, and zsh expands a leading =.
const SPECIAL = /[^\p{L}\p{N}_@%+=:,./~^-]|^[~=]|[=:]~|^$/u;
const SPECIAL_WHEN_FIRST =
  /^(\w+\+?=|(if|then|elif|else|fi|for|in|while|until|do|done|case|esac|function|select|time|coproc)$)/;

/**
 * Joins words so that a POSIX shell, and cmdux, read them back as the same words.
 *
 * @example
 * quoteWords(['git', 'commit', '-m', 'two words']); // git commit -m 'two words'
 */
export function quoteWords(words: readonly string[]): string {
  return words.map((word, index) => quoteWord(word, index === 0)).join(' ');
}

/** A command as it was typed, on one line. */
export function formatTyped(command: string | readonly string[]): string {
  return typeof command === 'string' ? command : quoteWords(command);
}

export function quoteWord(word: string, first = false): string {
  return SPECIAL.test(word) || (first && SPECIAL_WHEN_FIRST.test(word)) ? `'${escapeSingleQuotes(word)}'` : word;
}

/** Text as it is written between single quotes. */
export function escapeSingleQuotes(text: string): string {
  return text.replaceAll("'", "'\\''");
}

/** Shell source that gives exactly a parameter's value, at a place where `quote` is open: `'`, `$'`, `"` or none. */
export function quoteParameter(name: string, quote: string): string {
  const parameter = `\${${name}}`;
  if (quote === '"') return parameter;
  return quote.endsWith("'") ? `'"${parameter}"${quote}` : `"${parameter}"`;
}

/**
 * Shows resolved stages as one command line.
 *
 * @example
 * formatStages([{ argv: ['git', 'log'], env: { TZ: 'UTC' } }, { argv: ['head'] }]); // TZ=UTC git log | head
 */
export function formatStages(
  stages: readonly { argv: readonly string[]; env?: Record<string, string>; shell?: true | string }[],
): string {
  return stages
    .map(({ argv, env = {}, shell }) => {
      const prefixes = Object.entries(env).map(([name, value]) => `${name}=${quoteWord(value)} `);
      return prefixes.join('') + (shell ? argv.join(' ') : quoteWords(argv));
    })
    .join(' | ');
}
