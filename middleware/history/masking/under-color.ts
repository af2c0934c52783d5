import type { Range } from './ranges.js';

// eslint-disable-next-line no-control-regex
const COLOR = /\x1b\[[\d;:]{0,64}m/g;

/** Searches a text as it reads without its colours, which would come between a name and its value. */
export function findUnderColor(text: string, find: (plain: string) => Range[]): Range[] {
  if (!text.includes('\x1b[')) return find(text);
  const plain = text.replace(COLOR, '');
  // For each character of `plain`, how many characters of colour come before it.
  const shifts = new Uint32Array(plain.length + 1);
  let removed = 0;
  let from = 0;
  for (const { 0: color, index } of text.matchAll(COLOR)) {
    shifts.fill(removed, from, index - removed);
    from = index - removed;
    removed += color.length;
  }
  shifts.fill(removed, from);
  return find(plain).map(([start, end]) => [start + shifts[start]!, end + shifts[Math.max(start, end - 1)]!]);
}
