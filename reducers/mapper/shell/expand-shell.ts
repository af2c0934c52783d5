import { CMD_SWITCHES, isCmd, quoteForCmd } from '../../../common/text/cmd-syntax.js';
import { expand, underParents, type Match } from '../expand.js';
import { applyFormula, places, refuseMissing } from '../formula.js';
import { fail } from '../limits.js';
import { quoteWord } from '../quote.js';
import { splitDefault, type ParsedMapping, type Word } from '../alias-index.js';
import { readTyped } from '../typed.js';
import { placeInCmd } from './cmd.js';
import { mark, type Placed } from './marks.js';
import { isPowerShell, placeInPowerShell, quoteForPowerShell } from './powershell.js';
import { scanSource } from './scan.js';

// Others, such as fish, would read the words after the source as more source.
export const POSIX_SHELL = /(^|[\\/])(a|da|ba|[mo]?k|ya|z)?sh[\d.-]*(\.exe)?$/i;

/** Gives `sh -c source name …words`, where the source holds references to the typed words and never the words. */
export function expandShell(match: Match, shell: string, splitFlags?: boolean): Word[] {
  if (isCmd(shell) || isPowerShell(shell)) return expandWindowsShell(match, shell, splitFlags);
  const { parents, leaf, typed } = match;
  const { alias } = leaf.mapping;
  const values: string[] = [];
  const refer = (value: string): string => mark(values.push(value));

  const { readsParameters } = scanSource(toSource(expandUntouched(match, [], refer)), shell);
  const words = readsParameters
    ? expandUntouched(match, typed.length || places(leaf, 'default') ? typed : splitDefault(leaf), refer)
    : expand(match, { refer, splitFlags });
  const placed = scanSource(toSource(words), shell);
  const posix = POSIX_SHELL.test(shell);
  if (values.length && !posix) fail(`"${alias}" cannot pass words safely to ${shell}. Use a POSIX shell, such as sh.`);
  const source = checkPlaced(placed, leaf, shell);

  const name = [...parents, leaf].map(({ mapping }) => mapping.alias).join(' ');
  return [
    ...[shell, '-c', abbreviate(source, values), ...(posix ? [name] : [])].map((text, index): Word => {
      return { text, alias, rule: index === 2 && leaf.formula ? 'formula' : 'command' };
    }),
    ...values.map((text): Word => ({ text, alias, rule: typed.length ? 'typed' : 'default' })),
  ];
}

/** These shells would read words after the source as more source, so each has its own way to take them. */
function expandWindowsShell(match: Match, shell: string, splitFlags?: boolean): Word[] {
  const { leaf, typed } = match;
  const { alias } = leaf.mapping;
  const values: string[] = [];
  const words = expand(match, { refer: (value) => mark(values.push(value)), splitFlags });
  if (words[0]?.assigns) fail(`"${alias}" cannot set a variable with NAME=value in ${shell}. Use run.env.`);
  const [switches, quote, place] = isCmd(shell)
    ? [CMD_SWITCHES, quoteForCmd, placeInCmd]
    : [['-c'], quoteForPowerShell, placeInPowerShell];
  const placed = place(toSource(words, quote), values);
  return [
    ...Object.entries(placed.env ?? {}).map((pair): Word => {
      return { text: pair.join('='), assigns: true, alias, rule: typed.length ? 'typed' : 'default' };
    }),
    ...[shell, ...switches].map((text): Word => ({ text, alias, rule: 'command' })),
    { text: checkPlaced(placed, leaf, shell), alias, rule: leaf.formula ? 'formula' : 'command' },
  ];
}

function checkPlaced({ source, hazard, unsafe, missing }: Placed, leaf: ParsedMapping, shell: string): string {
  const { alias } = leaf.mapping;
  if (hazard) {
    fail(`"${alias}" cannot place a typed word ${hazard}. Put %args% or %1% where the mapping's source takes data.`);
  }
  if (missing) refuseMissing(leaf, missing);
  if (unsafe)
    fail(`"${alias}" cannot pass ${unsafe} safely through ${shell}. Remove it, or use a mapping without shell.`);
  return source;
}

/** For source that reads `$1` or `$@` by itself: no word is translated, split or appended. */
function expandUntouched({ parents, leaf, typed }: Match, words: string[], refer: (value: string) => string): Word[] {
  const items = readTyped({ ...leaf, options: new Map(), splitFlags: false }, words, { refer });
  return underParents(
    parents,
    leaf.formula
      ? applyFormula(leaf, { items, fallback: typed.length ? [] : leaf.default, placedOnly: true })
      : [...leaf.command, ...leaf.always],
  );
}

/** The words of a parent that is no shell mapping are quoted, to stay the words that they were. */
function toSource(words: Word[], quote: (word: string, first: boolean) => string = quoteWord): string {
  return words
    .map(({ text, source, assigns }, index) => {
      if (source || text.startsWith('\0')) return text;
      return assigns ? text.replace(/(?<==).*/s, (value) => quoteWord(value)) : quote(text, index === 0);
    })
    .join(' ');
}

/** `"$@"` keeps the source short however many words follow it. A redirection takes only one word. */
function abbreviate(source: string, values: string[]): string {
  const all = values.map((_, index) => ` "\${${index + 1}}"`).join('');
  const head = source.slice(0, -all.length);
  return all && source.endsWith(all) && !/[<>|]$/.test(head.trimEnd()) ? `${head} "$@"` : source;
}
