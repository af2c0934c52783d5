import { excerpt } from '../../common/errors.js';
import { collect, fail, limitSize } from './limits.js';
import { mark } from './shell/marks.js';
import type { ParsedMapping, Word } from './alias-index.js';
import { withAlways, wordsOf, type Item } from './typed.js';

const PLACEHOLDER = /%(command|always|default|mapping|options|args|[1-9]\d*)%/;

export interface Filling {
  items: Item[];
  /** What `%default%` gives. */
  fallback?: readonly Word[];
  /** What `%mapping%` gives. */
  child?: Word[];
  /** Typed words that the formula does not place reach the command some other way. */
  placedOnly?: boolean;
}

/** Orders words by a mapping's formula. Refuses if the order depends on whether an option owns the word after it. */
export function applyFormula(parsed: ParsedMapping, filling: Filling): Word[] {
  const { items } = filling;
  const owns = (index: number): boolean => !!items[index]?.undeclared && items[index + 1]?.kind === 'argument';
  const apart = fill(parsed, filling);
  const option = items.find((_, index) => owns(index))?.undeclared;
  if (option && !filling.placedOnly) {
    const owned = items.map((item, index): Item => (owns(index - 1) ? { ...item, kind: 'option' } : item));
    const together = fill(parsed, { ...filling, items: owned }, true);
    if (apart.length !== together.length || apart.some(({ text }, index) => text !== together[index]?.text)) {
      refuseAmbiguity(parsed, excerpt(option));
    }
  }
  return apart;
}

export function places({ formula = [] }: ParsedMapping, name: string): boolean {
  return formula.some(({ text }) => text.split(PLACEHOLDER).some((part, index) => index % 2 && part === name));
}

function fill(parsed: ParsedMapping, { items, fallback = [], child, placedOnly }: Filling, lenient = false): Word[] {
  // Text is at the even places of a split word, and the names of placeholders at the odd ones.
  const template = (parsed.formula ?? []).map((word) => ({ word, parts: word.text.split(PLACEHOLDER) }));
  const order = template.flatMap(({ parts }) => parts.filter((_, index) => index % 2));
  const placed = new Set(order);
  const [args, options, rest] = (['argument', 'option', 'rest'] as const).map((kind) =>
    items.filter((item) => item.kind === kind),
  ) as [Item[], Item[], Item[]];

  const alwaysPlace = ['always', 'options', child && 'mapping'].find((name) => name && placed.has(name));
  const isAfterArgs = (name = ''): boolean => !placed.has(name) || order.lastIndexOf(name) > order.indexOf('args');
  // An option that came after `--` would no longer be one.
  const restIsLast = (options.length && isAfterArgs('options')) || (parsed.always.length && isAfterArgs(alwaysPlace));
  const groups: Record<string, Item[]> = { options, args: restIsLast ? args : [...args, ...rest] };
  args.forEach((item, index) => placed.has(`${index + 1}`) && (groups[index + 1] = [item]));

  const values: Record<string, readonly Word[]> = {
    command: parsed.command,
    always: [],
    default: fallback,
    mapping: child ?? [],
  };
  for (const [name, group] of Object.entries(groups)) values[name] = wordsOf(group);
  if (alwaysPlace) values[alwaysPlace] = [...parsed.always, ...values[alwaysPlace]!];
  const used = new Set([...placed].flatMap((name) => groups[name] ?? []));
  const unplaced = placedOnly ? [] : items.filter((item) => !used.has(item));

  const textOf = (name: string): string => {
    const text = values[name]?.map((word) => word.text).join(' ');
    // Only the shell's syntax tells whether a missing word stands alone.
    return text ?? (parsed.shell || lenient ? mark(`-${name}`) : refuseMissing(parsed, name));
  };

  function* words(): Generator<Word> {
    for (const { word, parts } of template) {
      if (!word.source && parts.length === 3 && !parts[0] && !parts[2]) yield* values[parts[1]!] ?? [];
      else yield { ...word, text: join(parts, textOf) };
    }
    yield* withAlways(unplaced, alwaysPlace ? [] : parsed.always);
  }
  return collect(words());
}

function join(parts: string[], textOf: (name: string) => string): string {
  return parts.reduce((text, part, index) => {
    const longer = text + (index % 2 ? textOf(part) : part);
    limitSize(longer.length);
    return longer;
  });
}

export function refuseMissing({ mapping }: ParsedMapping, position: string): never {
  return fail(`"${mapping.alias}" needs argument ${excerpt(position)} for its formula. Type it after the alias.`);
}

function refuseAmbiguity({ mapping }: ParsedMapping, option: string): never {
  const key = option.replace(/^--?/, '');
  return fail(
    `"${mapping.alias}" cannot tell whether ${option} takes the word after it. Declare it in the mapping's options: ` +
      `"${key}": "${option}" if it does not, or "${key}": "${option} %argument%" if it does.`,
  );
}
