import { applyFormula, places } from './formula.js';
import { collect } from './limits.js';
import { splitDefault, type ParsedMapping, type Word } from './alias-index.js';
import { isOption, readTyped, withAlways, type Item, type Reading } from './typed.js';

/** The mappings that a command's first words matched, outermost first. */
export interface Match {
  parents: ParsedMapping[];
  leaf: ParsedMapping;
  typed: string[];
}

/** Gives the words that a matched command stands for. */
export function expand({ parents, leaf, typed }: Match, reading: Reading): Word[] {
  return underParents(parents, expandLeaf(leaf, typed, reading));
}

export function underParents(parents: ParsedMapping[], words: Word[]): Word[] {
  return parents.reduceRight(
    (child, parent) =>
      places(parent, 'mapping')
        ? applyFormula(parent, { items: [], child })
        : collect([...parent.command, ...parent.always, ...child]),
    words,
  );
}

function expandLeaf(leaf: ParsedMapping, typed: string[], reading: Reading): Word[] {
  const items = readTyped(leaf, typed, reading);
  const fallback = typed.length ? [] : leaf.default;
  if (!leaf.formula) return [...leaf.command, ...withAlways([...items, ...fallback.map(toItem)], leaf.always)];
  if (typed.length || places(leaf, 'default')) return applyFormula(leaf, { items, fallback });
  return applyFormula(leaf, { items: readTyped(leaf, splitDefault(leaf), { refer: reading.refer }).map(asDefault) });
}

function toItem(word: Word): Item {
  return { kind: isOption(word.text) ? 'option' : 'argument', words: [word] };
}

function asDefault(item: Item): Item {
  return { ...item, words: item.words.map((word) => ({ ...word, rule: 'default' })) };
}
