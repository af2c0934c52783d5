import { fail, MAX_MAPPINGS } from '../../../reducers/mapper/limits.js';
import type { Mapping } from '../../../reducers/mapper/mapping.js';
import { resolveCommand } from '../../../reducers/mapper/resolve.js';
import { excerpt } from '../../../common/errors.js';
import { nameSome } from '../../../common/text/name-some.js';
import { leaveOut, tryAlias, type Imported, type Note } from '../imported.js';
import { chooseShell, hasDotPattern } from './choose-shell.js';
import type { Alias } from './definitions.js';
import { dialectOf, looksLikeListing } from './dialect.js';
import { createExpander } from './expand.js';
import { refuseFragment, refuseShellBound } from './obstacles.js';
import { readFish } from './read-fish.js';
import { readRc } from './read-rc.js';
import { parse } from '../../../common/shell/parse.js';
import { noteUnreadAliases } from './unread-aliases.js';
import { toPlainMapping, toShellMapping } from './to-mapping.js';

export interface ShellSource {
  /** Its name hints at the shell. Without one the text was piped, and may be what `alias` printed. */
  file?: string | undefined;
  isInstalled: (program: string) => boolean;
}

/**
 * Turns the aliases in shell source into mappings, and runs nothing.
 *
 * @example
 * importShellAliases("alias gs='git status'", { isInstalled: () => true });
 * // { mappings: [{ command: 'git status', alias: 'gs' }], notes: [] }
 */
export function importShellAliases(text: string, { file, isInstalled }: ShellSource): Imported {
  if (text.includes('\0')) fail(`${file ?? 'The input'} holds a NUL character, so it is not shell source.`);
  const isListing = !file && looksLikeListing(text);
  const dialect = dialectOf(text, file ?? '', isListing);
  const definitions = dialect === 'fish' ? readFish(text) : readRc(text, dialect, isListing);
  if (definitions.aliases.size > MAX_MAPPINGS) fail(`There are over ${MAX_MAPPINGS} aliases.`, 'LIMIT');
  noteUnreadAliases(text, definitions);
  const expand = createExpander(definitions);
  const missingFor = new Map<Alias, string[]>();

  const convert = (alias: Alias, remark: (text: string) => void): Mapping => {
    const { name, kind } = alias;
    if (kind !== 'plain') leaveOut(`is a ${kind} alias, and a mapping stands only for a command's first word.`);
    const source = expand(alias);
    if ((name + source).includes('\ufffd')) leaveOut('holds bytes that are not UTF-8 text. Save the file as UTF-8.');
    const parsed = parse(source, dialect);
    refuseFragment(parsed);
    missingFor.set(alias, refuseShellBound(parsed.tokens, definitions, isInstalled));
    // A part of zsh's listing can look just like dash's, and `.*` must not gain `..` by that guess.
    const mayBeZsh = dialect === 'sh' && hasDotPattern(parsed.tokens) && isInstalled('zsh');
    const shell = chooseShell(parsed.tokens, mayBeZsh ? 'zsh' : dialect);
    const mapping = shell ? toShellMapping(name, source, shell) : toPlainMapping(name, parsed.tokens);

    if (alias.branch) remark('it stands under a condition, which was not tested.');
    if (/[ \t]$/.test(alias.value)) remark('an alias typed after it will not be expanded.');
    if (shell && !resolveCommand(mapping, [name, 'word']).ok)
      remark('it has no safe place for typed words, and will refuse them.');
    return mapping;
  };

  const mappings = [...definitions.aliases.values()].flatMap((alias) => {
    const say = (message: string): void => definitions.note(alias.line, message);
    const remarks: string[] = [];
    const converted = tryAlias(alias.name, () => convert(alias, (text) => remarks.push(text)), say);
    if (converted[0]) for (const text of remarks) say(`"${excerpt(alias.name)}" is imported, but ${text}`);
    else missingFor.delete(alias);
    return converted;
  });
  const notes = [...describeMissing(missingFor), ...definitions.notes];
  return { mappings, notes: notes.toSorted((a, b) => a.line! - b.line!) };
}

/** Gives one note for each missing program, at the first alias that calls it. */
function describeMissing(missingFor: Map<Alias, string[]>): Note[] {
  const callers = new Map<string, Alias[]>();
  for (const [alias, programs] of missingFor) {
    for (const program of programs) {
      if (!callers.has(program)) callers.set(program, []);
      callers.get(program)!.push(alias);
    }
  }
  return [...callers].map(([program, aliases]) => {
    const names = `${nameSome(aliases.map(({ name }) => `"${excerpt(name)}"`))} ${aliases[1] ? 'are' : 'is'}`;
    const message = `${names} imported, but the PATH has no ${program}. A mapping cannot call a shell function.`;
    return { line: aliases[0]!.line, message };
  });
}
