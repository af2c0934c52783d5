import { isOption } from './typed.js';

/** Long options that mean the same as a short one, in the programs that rules most often name. */
const SYNONYMS: Record<string, Record<string, string>> = {
  rm: { '--recursive': '-r', '-R': '-r', '--force': '-f' },
  git: { '--force': '-f' },
};

/** Up to four letters behind one dash are several options, as in `-rf`. More are one, as in `-delete`. */
const CLUSTER = /^-[a-z]{1,4}$/i;

/**
 * Whether `words` hold all of `wanted`, in any spelling: plain words in order with others between, and options anywhere,
 * `-rf` also as `-fr` or `-r -f`.
 */
export function includesWords(words: readonly string[], wanted: readonly string[], program = ''): boolean {
  return missingWords(words, wanted, program).length === 0;
}

/** The part of `wanted` that `includesWords` does not find, with clusters split into single options. */
export function missingWords(words: readonly string[], wanted: readonly string[], program = ''): string[] {
  const synonyms = Object.hasOwn(SYNONYMS, program) ? SYNONYMS[program]! : {};
  const canonical = (option: string): string =>
    Object.entries(synonyms).find(([spelling]) => isSpellingOf(spelling, option))?.[1] ?? option;
  const given = [...new Set(words.filter(isOption).flatMap((word) => [word, ...lettersOf(word)]))].map(canonical);
  let position = 0;
  return wanted
    .flatMap((word) => (CLUSTER.test(word) ? lettersOf(word) : word))
    .filter((word) => {
      if (isOption(word)) return !given.some((option) => isSpellingOf(canonical(word), option));
      const index = words.indexOf(word, position);
      if (index >= 0) position = index + 1;
      return index < 0;
    });
}

/**
 * The places where a sub-command or a wrapped program may stand: the first word that is no option, and any before it
 * that might be an option's value. `operands` is how many plain words come first, as the duration of `timeout` does.
 */
export function placesAfterOptions(words: readonly string[], start = 0, operands = 0): number[] {
  const places: number[] = [];
  let plainWords = 0;
  for (let index = start; index < words.length && plainWords <= operands; index++) {
    if (isOptionOrSetting(words[index]!)) continue;
    places.push(index);
    if (index === start || !/^[-+][^=]+$/.test(words[index - 1]!)) plainWords++;
  }
  return places;
}

/** Takes in `+nightly`, a lone `-` and `NAME=value`, which programs accept among their options. */
function isOptionOrSetting(word: string): boolean {
  return /^(?:[-+]|[^\s/=]+=)/.test(word);
}

/** A long option may have a value behind `=`, and many programs accept any start of its name. */
function isSpellingOf(option: string, given: string): boolean {
  if (given === option) return true;
  if (!option.startsWith('--') || option.includes('=')) return false;
  const [name = ''] = given.split('=', 1);
  return name.length > 2 && option.startsWith(name);
}

function lettersOf(word: string): string[] {
  return Array.from(/^-([a-z]+)/i.exec(word)?.[1] ?? '', (letter) => `-${letter}`);
}
