export type Range = [start: number, end: number];

export const MASK = '***';

/** A run of characters that no shell reads as a blank, a quote, an operator or the start of a substitution. */
const INERT = /(?:[^\s'"\\|&;<>()`$\0]+|\$(?![({])){1,4096}/g;

/** Sorts ranges, and joins those that touch. */
export function joinRanges(ranges: Range[]): Range[] {
  const joined: Range[] = [];
  for (const [start, end] of ranges.sort(([one], [other]) => one - other)) {
    const last = joined.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else if (end > start) joined.push([start, end]);
  }
  return joined;
}

/** The parts of a range that lie between its blanks, quotes and operators. Masking those keeps a command's shape. */
export function splitAtSyntax(text: string, [start, end]: Range): Range[] {
  return Array.from(text.slice(start, end).matchAll(INERT), ({ 0: part, index }) => [
    start + index,
    start + index + part.length,
  ]);
}

export function findOccurrences(secrets: readonly string[], text: string): Range[] {
  const ranges: Range[] = [];
  for (const secret of secrets) {
    for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + secret.length)) {
      ranges.push([at, at + secret.length]);
    }
  }
  return ranges;
}

/** The text from `from` to `to`, with a mask in place of each range. */
export function maskRanges(text: string, ranges: readonly Range[], from = 0, to = text.length): string {
  let covered = '';
  let at = from;
  for (const [start, end] of ranges) {
    if (end <= at || start >= to) continue;
    covered += text.slice(at, Math.max(at, start)) + MASK;
    at = end;
  }
  return covered + text.slice(at, Math.max(at, to));
}
