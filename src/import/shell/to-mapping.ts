import type { Mapping } from '../../../reducers/mapper/mapping.js';
import { quoteWord } from '../../../reducers/mapper/quote.js';
import { scanSource } from '../../../reducers/mapper/shell/scan.js';
import { messageOf } from '../../../common/errors.js';
import { leaveOut } from '../imported.js';
import { textOf, type Token } from '../../../common/shell/token.js';

const PLACEHOLDER = /%(args|options|[1-9]\d*)%/;

/** A mapping that is only words. Each is quoted anew, since cmdux reads backslashes otherwise than a shell. */
export function toPlainMapping(alias: string, tokens: Token[]): Mapping {
  const words = tokens.map((token) => {
    const text = textOf(token);
    if (token.role === 'assignment') return text.replace(/(?<==).+/s, (value) => quoteWord(value));
    return /['"\\]|\s/.test(token.raw) ? quoteWord(text, token.role === 'name') : text;
  });
  return { command: fromCurrentDirectory(words.join(' ')), alias };
}

export function toShellMapping(alias: string, source: string, shell: true | string): Mapping {
  // An escaped space is part of the last word.
  const command = fromCurrentDirectory(/\\\s*$/.test(source) ? source.trimStart() : source.trim());
  if (readsParameters(command, shell)) {
    leaveOut('reads $1 or its like, which in an alias are not the typed words. Write a mapping for it by hand.');
  }
  // Text that looks like a placeholder must stay literal. `always` has no placeholders, so the source is split inside
  // the first such text and the rest goes there.
  const cut = command.search(PLACEHOLDER) + 1;
  if (cut === 0) return { command, alias, shell };
  return { command: command.slice(0, cut), alias, always: command.slice(cut), formula: '%command%%always%', shell };
}

function readsParameters(source: string, shell: true | string): boolean {
  try {
    return scanSource(source, shell === true ? 'sh' : shell).readsParameters;
  } catch (thrown) {
    return leaveOut(`cannot be run: ${messageOf(thrown)}`);
  }
}

/**
 * In a config, a leading `./` means the config's directory. Putting empty quotes before it keeps it relative to the
 * current directory.
 */
function fromCurrentDirectory(command: string): string {
  return /^["']?\.\.?[\\/]/.test(command) ? `''${command}` : command;
}
