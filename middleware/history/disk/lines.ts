import { closeSync, openSync, readSync } from 'node:fs';

/** Near the longest string that V8 can make. The rest of a longer line is left out. */
const MAX_LINE_BYTES = 400 * 2 ** 20;
/** Reads start small, because a search looks at only a line or two in each place. */
const FIRST_READ_BYTES = 4000;
const MAX_READ_BYTES = 256 * 1024;
const NEWLINE = 10;

export interface Line {
  bytes: Buffer;
  /** The offsets of this line and the next in the file. */
  start: number;
  end: number;
  /** False only for what follows the last newline. */
  isEnded: boolean;
}

/** The lines of a file that start at or after `from`, and before `to`. */
export function* readLines(path: string, from: number, to = Infinity): Generator<Line, void, void> {
  const descriptor = openSync(path, 'r');
  try {
    // The byte before tells whether a line starts at the offset.
    let position = Math.max(0, from - 1);
    let start = position;
    let pieces: Buffer[] = [];
    for (let size = FIRST_READ_BYTES; ; size = Math.min(2 * size, MAX_READ_BYTES)) {
      const buffer = Buffer.allocUnsafe(size);
      const block = buffer.subarray(0, readSync(descriptor, buffer, 0, size, position));
      if (block.length === 0) break;
      let next = 0;
      for (let newline; (newline = block.indexOf(NEWLINE, next)) >= 0; next = newline + 1) {
        const last = block.subarray(next, newline);
        const end = position + newline + 1;
        if (start >= from)
          yield { bytes: pieces.length > 0 ? Buffer.concat([...pieces, last]) : last, start, end, isEnded: true };
        if (end >= to) return;
        pieces = [];
        start = end;
      }
      position += block.length;
      if (start < from && position >= to) return;
      if (start >= from && next < block.length && position - start < MAX_LINE_BYTES) pieces.push(block.subarray(next));
    }
    if (pieces.length > 0) yield { bytes: Buffer.concat(pieces), start, end: position, isEnded: false };
  } finally {
    closeSync(descriptor);
  }
}
