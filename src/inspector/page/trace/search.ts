import { formatTyped } from '../../../../reducers/mapper/quote.js';
import { plainText } from '../../../renderers/text.js';
import type { Track } from './track.js';

/** Output without its colours, in lower case. It is made at the first search, and extended after that. */
const outputs = new WeakMap<Track, { count: number; text: string }>();

/** Whether each term is somewhere in the record or its output. */
export function matches(track: Track, terms: readonly string[]): boolean {
  const words = wordsOf(track);
  return terms.every((term) => words.includes(term) || outputOf(track).includes(term));
}

function wordsOf({ kind, id, record }: Track): string {
  const own = kind === 'run' ? [formatTyped(record.typed), record.command, record.cwd] : [record.title, record.reason];
  return [id, record.status, record.error?.message, ...own].join('\n').toLowerCase();
}

function outputOf(track: Track): string {
  const { count, text } = outputs.get(track) ?? { count: 0, text: '' };
  if (count === track.printed.length) return text;
  const added = track.printed.slice(count).map((printed) => printed.text);
  const output = { count: track.printed.length, text: text + plainText(added.join('')).toLowerCase() };
  outputs.set(track, output);
  return output.text;
}
