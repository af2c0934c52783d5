import { MAX_DEPTH } from '../../../reducers/mapper/limits.js';
import { quoteWords } from '../../../reducers/mapper/quote.js';
import { excerpt } from '../../../common/errors.js';
import { leaveOut, tryAlias, type Imported, type Note } from '../imported.js';
import { splitGitWords } from './words.js';

/** Values by name. A key that stands without `=` has none. */
type Aliases = Map<string, string | undefined>;

/**
 * Turns the output of `git config --null` into sub-commands for a `git` mapping. `commands` are git's own and the
 * installed `git-*` programs, which git prefers to an alias.
 */
export function importGitAliases(config: string, commands: ReadonlySet<string>): Imported {
  const entries = config.split('\0').filter((entry) => entry.startsWith('alias.'));
  const all: Aliases = new Map(
    entries.map((entry) => entry.slice('alias.'.length).split(/\n(.*)/s, 2) as [string, string]),
  );
  const aliases: Aliases = new Map([...all].filter(([name]) => !commands.has(name)));
  const notes: Note[] = [];
  const mappings = [...all.keys()].flatMap((alias) =>
    tryAlias(
      alias,
      () => {
        if (commands.has(alias)) leaveOut('has the name of a git command, so git never uses it.');
        return { command: quoteWords(expand([alias], aliases)), alias };
      },
      (message) => notes.push({ message }),
    ),
  );
  return { mappings, notes };
}

function expand(words: string[], aliases: Aliases, seen: string[] = []): string[] {
  const at = commandIndex(words);
  const name = words[at]!.toLowerCase();
  if (!aliases.has(name)) return words;
  if (seen.includes(name)) leaveOut(`is part of a loop: ${excerpt([...seen, name].join(' → '))}.`);
  if (seen.length > MAX_DEPTH) leaveOut(`is built on aliases over ${MAX_DEPTH} deep.`);
  const value = aliases.get(name) || leaveOut('is empty, or is built on an alias that is.');
  if (value.includes('\ufffd')) leaveOut('holds bytes that are not UTF-8 text.');
  // Git still runs a shell alias, since only git knows the top level, GIT_PREFIX and its own PATH. The alias is passed
  // to it with `-c`.
  if (value.startsWith('!')) return [...definitionsFor(name, aliases), ...words];
  return expand([...words.slice(0, at), ...splitGitWords(value), ...words.slice(at + 1)], aliases, [...seen, name]);
}

/** Where the sub-command stands. Git allows an alias only these options before it. */
function commandIndex(words: string[]): number {
  let at = 0;
  while (/^(-c|-p|--paginate|--config-env=.*)$/s.test(words[at] ?? '')) at += words[at] === '-c' ? 2 : 1;
  const command = words[at] || leaveOut('names no git command.');
  if (/^-(?!(-help|-version|h|v)$)/.test(command))
    leaveOut(`starts with ${excerpt(command)}, which git refuses in an alias.`);
  return at;
}

/** `-c alias.name=…` for a shell alias, and for the aliases that it seems to call in turn. */
function definitionsFor(name: string, aliases: Aliases): string[] {
  const needed = new Set([name]);
  for (const each of needed) {
    const value = aliases.get(each)!;
    const source = value.startsWith('!') ? value : `git ${value}`;
    for (const [, called] of source.matchAll(/\bgit\s+(?:-[cC]\s+\S+\s+|-\S+\s+){0,8}([\w.-]+)/g)) {
      if (aliases.get(called!.toLowerCase())) needed.add(called!.toLowerCase());
    }
  }
  return [...needed].flatMap((each) => ['-c', `alias.${each}=${aliases.get(each)}`]);
}
