import { leftOut } from '../imported.js';
import type { Definitions } from './definitions.js';

const DEFINITION = /(?<![\w./-])alias[ \t]+(?:[-+][\w-]{1,9}[ \t]+){0,3}['"]?([^\s='"$`\\]{1,200})['"]?=/g;
const FISH_DEFINITION =
  /(?:^|[;|'"(]|\b(?:else|not|eval|if|while|begin|builtin)\b)[ \t]{0,80}alias[ \t]+(?:-[\w-]{1,9}[ \t]+)?([^\s='"$\\]{1,200})[ \t=]/g;
/** zsh and bash also define an alias by an assignment to their table of them. */
const TABLE_ENTRY =
  /\b(?:[gs]?aliases|BASH_ALIASES)(?:\[['"]?([^\]'"]{1,200})['"]?\]=|\+=\([ \t]*\[?['"]?([^\s\]'")]{1,200}))/g;
const REASON =
  'stands in text or syntax that is not read as a definition. Check the quotes above it, or pipe in the output of `alias`.';

/**
 * Notes whatever looks like a definition and was not read as one, such as an alias in a here-document or behind a stray
 * quote. It searches the plain text, so that it cannot share a blind spot with the parser.
 */
export function noteUnreadAliases(text: string, definitions: Definitions): void {
  const noted = new Set(definitions.notes.map(({ line }) => line));
  const patterns = definitions.dialect === 'fish' ? [FISH_DEFINITION] : [DEFINITION, TABLE_ENTRY];
  text.split('\n').forEach((source, index) => {
    const line = index + 1;
    if (noted.has(line) || !/alias/i.test(source)) return;
    const code = source.replace(/(?:^|\s)#.*/, '');
    const names = patterns.flatMap((pattern) => Array.from(code.matchAll(pattern), (match) => match[1] ?? match[2]!));
    for (const name of new Set(names)) {
      if (!definitions.read.has(`${line} ${name}`)) definitions.note(line, leftOut(name, REASON));
    }
  });
}
