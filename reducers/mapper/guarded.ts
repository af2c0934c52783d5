import { isHeld, type ParsedMapping, type Word } from './alias-index.js';
import { includesWords, placesAfterOptions } from './match-words.js';
import { isOption } from './typed.js';

/**
 * Whether a command reaches a held sub-command by another way than its alias: by its real name, after options, or
 * through a sibling that stands for the same words. `chain` is the mappings that it matched, and `typed` the rest.
 */
export function reachesHeldSubcommand(chain: readonly ParsedMapping[], typed: readonly string[]): boolean {
  const rest = typed.length > 0 ? typed : textsOf(chain.at(-1)?.default ?? []);
  return chain.some((parent, depth) => {
    if (parent.guarded.length === 0) return false;
    const below = chain.slice(depth + 1);
    return reachesHeld(parent, [...below.flatMap(wordsOfMapping), ...rest], below.length > 0);
  });
}

/** A sibling may share a held mapping's `command` and differ in `always`, as `reset --soft` does from `reset --hard`. */
function reachesHeld(parent: ParsedMapping, words: readonly string[], isSibling: boolean): boolean {
  const places = placesAfterOptions(words);
  return parent.guarded.some((child) => {
    const wanted = isSibling ? wordsOfMapping(child) : textsOf(child.command);
    const name = wanted.find((word) => !isOption(word));
    const start = name === undefined ? 0 : places.find((place) => words[place] === name);
    if (start === undefined || !includesWords(words, wanted)) return false;
    return isHeld(child.mapping) || reachesHeld(child, words.slice(start + textsOf(child.command).length), isSibling);
  });
}

function wordsOfMapping({ command, always }: ParsedMapping): string[] {
  return textsOf([...command, ...always]);
}

function textsOf(words: readonly Word[]): string[] {
  return words.flatMap(({ text, source }) => (source ? text.trim().split(/\s+/) : text));
}
