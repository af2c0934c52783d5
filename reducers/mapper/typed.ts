import { excerpt } from '../../common/errors.js';
import { fail, limitSize } from './limits.js';
import type { ParsedMapping, Word } from './alias-index.js';

/** One typed thing, translated. */
export interface Item {
  /** `rest` is `--` and all that follows it. */
  kind: 'argument' | 'option' | 'rest';
  words: readonly Word[];
  /** The option as typed, if it is undeclared and so might own the next word. */
  undeclared?: string;
}

export interface Reading {
  /** Gives the text that stands for a typed value: itself, or in shell source a reference to it. */
  refer: (value: string) => string;
  splitFlags?: boolean | undefined;
}

/** Sorts the words after an alias into arguments and options, splitting clusters and translating declared options. */
export function readTyped(parsed: ParsedMapping, typed: readonly string[], { refer, splitFlags }: Reading): Item[] {
  const { options, mapping } = parsed;
  const items: Item[] = [];
  let at = 0;
  let size = 0;

  const keep = (kind: Item['kind'], text: string): void => {
    const undeclared = kind === 'option' && /^(--[^=]+|-[a-z]+)$/i.test(text) ? text : undefined;
    items.push({ kind, undeclared, words: [{ text: refer(text), rule: 'typed', alias: mapping.alias }] });
  };

  /** Returns false if the key is undeclared, or takes no value and was given one. */
  const translate = (key: string, attached?: string): boolean => {
    const { template, takesValue } = options.get(key) ?? {};
    if (!template || (!takesValue && attached !== undefined)) return false;
    const value = takesValue ? refer(attached ?? nextValue(key)) : '';
    const words = template.map((word) => {
      const parts = word.text.split('%argument%');
      limitSize((size += word.text.length + 1 + (parts.length - 1) * value.length));
      return { ...word, text: parts.join(value) };
    });
    items.push({ kind: 'option', words });
    return true;
  };

  const nextValue = (key: string): string => {
    const value = typed[++at];
    if (value !== undefined && value !== '--') return value;
    return fail(`The option ${key[1] ? '--' : '-'}${excerpt(key)} of "${mapping.alias}" needs a value after it.`);
  };

  const splitCluster = (letters: string): void => {
    for (let index = 0; index < letters.length; index++) {
      const letter = letters.charAt(index);
      if (index + 1 < letters.length && translate(letter, letters.slice(index + 1))) return;
      if (!translate(letter)) keep('option', `-${letter}`);
    }
  };

  const readOption = (text: string): boolean => {
    const [, long, value] = /^--([^=]{2,})(?:=(.*))?$/s.exec(text) ?? [];
    if (long) return translate(long, value);
    if (!/^-[a-z]{2,}$/i.test(text)) return translate(text.charAt(1), text.slice(2) || undefined);
    const split = parsed.splitFlags ?? splitFlags ?? [...text].some((letter) => options.has(letter));
    if (split) splitCluster(text.slice(1));
    return split;
  };

  for (let ended = false; at < typed.length; at++) {
    const text = typed[at]!;
    if ((ended ||= text === '--')) keep('rest', text);
    else if (!isOption(text)) keep('argument', text);
    else if (!readOption(text)) keep('option', text);
  }
  return items;
}

export function isOption(text: string): boolean {
  return text.length > 1 && text.startsWith('-');
}

/** The words in typed order, with `always` before the first option or `--`, else last. */
export function withAlways(items: Item[], always: readonly Word[]): Word[] {
  const first = items.findIndex(({ kind }) => kind !== 'argument');
  return wordsOf(items.toSpliced(first < 0 ? items.length : first, 0, { kind: 'option', words: always }));
}

export function wordsOf(items: Item[]): Word[] {
  return items.flatMap(({ words }) => words);
}
