import type { Range } from './ranges.js';

/** How far from its first or last line a key's body is looked for. An RSA key of 16,384 bits takes under 13,000. */
const MAX_KEY_LENGTH = 16 * 1024;
const MARKER = /-----(BEGIN|END) [A-Z\d ]{0,24}PRIVATE KEY(?: BLOCK)?-----/g;
/** The lookbehind passes over the `n` of a line break that is written as `\n`. */
const BASE64 = /(?<!\\)[A-Za-z\d+/]+=*/g;
const LINE_BREAK = /^(?:\s|\\[rn])+$/;
const MIN_LINE_LENGTH = 20;
const FULL_LINE_LENGTH = 40;

/** Finds each line of each key by itself, so that a log's prefixes, and whatever follows a cut key, stay. */
export function findPrivateKeys(text: string, isOpen: boolean): Range[] {
  if (!text.includes('PRIVATE KEY')) return [];
  const markers = [...text.matchAll(MARKER)];
  return markers.flatMap(({ 0: marker, 1: kind, index }, place) => {
    if (kind === 'BEGIN') {
      const start = index + marker.length;
      return findLines(text, start, Math.min(markers[place + 1]?.index ?? Infinity, start + MAX_KEY_LENGTH), isOpen);
    }
    // A tail of output may have lost the start of its key.
    return place === 0 ? findLines(text, Math.max(0, index - MAX_KEY_LENGTH), index, false) : [];
  });
}

/** Where a key begins that has not ended yet, or else the length of the text. */
export function findOpenKey(text: string): number {
  const start = Math.max(0, text.length - MAX_KEY_LENGTH);
  if (!text.includes('PRIVATE KEY', start)) return text.length;
  const last = [...text.slice(start).matchAll(MARKER)].at(-1);
  return last?.[1] === 'BEGIN' ? start + last.index : text.length;
}

function findLines(text: string, from: number, to: number, isOpen: boolean): Range[] {
  const lines: Range[] = [];
  let isAfterFullLine = false;
  for (const { 0: run, index } of text.slice(from, to).matchAll(BASE64)) {
    const start = from + index;
    const end = start + run.length;
    const lastEnd = lines.at(-1)?.[1] ?? from;
    const startsLine = start === 0 || (start - lastEnd <= 24 && LINE_BREAK.test(text.slice(lastEnd, start)));
    const isFirstOrLast = startsLine && (lines.length === 0 ? /\d|.[A-Z]/.test(run) : isAfterFullLine);
    isAfterFullLine = startsLine && run.length >= FULL_LINE_LENGTH;
    if (run.length >= MIN_LINE_LENGTH || run.endsWith('=') || isFirstOrLast || (isOpen && end === text.length))
      lines.push([start, end]);
  }
  return lines;
}
