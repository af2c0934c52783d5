import { TextDecoder } from 'node:util';
import type { RunOptions } from '../../reducers/options/run-options.js';
import type { OutputStream } from '../../reducers/runs/run.js';
import { lastCharacters } from '../../reducers/runs/tail.js';
import { Fifo } from '../async/fifo.js';
import { LineSplitter } from '../../common/text/line-splitter.js';

const DEFAULT_MAX_BUFFER = 100_000_000;

type Name = OutputStream | 'all';
type Piece = string | Uint8Array;

/** The output that goes into a result: the last `maxBuffer` of each stream, as text or, under `buffer`, as bytes. */
export class Capture {
  readonly isBytes: boolean;
  readonly #options: RunOptions;
  readonly #limit: number;
  readonly #kept: Partial<Record<Name, { pieces: Fifo<Piece>; length: number; total: number }>> = {};

  constructor(options: RunOptions) {
    this.#options = options;
    this.isBytes = options.encoding === 'buffer';
    this.#limit = options.maxBuffer ?? DEFAULT_MAX_BUFFER;
  }

  add(stream: OutputStream, piece: Piece): void {
    this.#keep(stream, piece);
    if (this.#options.all) this.#keep('all', piece);
  }

  truncated(name?: Name): boolean {
    return (name ? [this.#kept[name]] : Object.values(this.#kept)).some((kept) => kept && kept.total > this.#limit);
  }

  text(name: Name): string {
    const whole = this.#whole(name);
    return typeof whole === 'string' ? whole : new TextDecoder().decode(whole);
  }

  shaped(name: Name): Piece | string[] {
    const whole = this.#whole(name);
    if (typeof whole !== 'string') return whole;
    const { lines, stripFinalNewline = true } = this.#options;
    if (lines) {
      const splitter = new LineSplitter(!stripFinalNewline);
      return splitter.split(whole).concat(splitter.flush());
    }
    return stripFinalNewline && whole.endsWith('\n') ? whole.slice(0, whole.endsWith('\r\n') ? -2 : -1) : whole;
  }

  #keep(name: Name, piece: Piece): void {
    const kept = (this.#kept[name] ??= { pieces: new Fifo(), length: 0, total: 0 });
    kept.pieces.push(piece);
    kept.length += piece.length;
    kept.total += piece.length;
    while (kept.pieces.size > 1 && kept.length - kept.pieces.at(0)!.length >= this.#limit) {
      kept.length -= kept.pieces.shift()!.length;
    }
  }

  /** Leaves the joined piece in place of its parts, so that the output is held once. */
  #whole(name: Name): Piece {
    const kept = this.#kept[name];
    const pieces = kept?.pieces.toArray() ?? [];
    const whole = this.isBytes
      ? lastBytes(Buffer.concat(pieces as Uint8Array[]), this.#limit)
      : lastCharacters((pieces as string[]).join(''), this.#limit);
    if (kept) {
      kept.pieces = new Fifo();
      kept.length = whole.length;
      kept.pieces.push(whole);
    }
    return whole;
  }
}

/** A copy, because a small Buffer is a view of a pool that holds other data. */
function lastBytes(bytes: Buffer, length: number): Uint8Array {
  return new Uint8Array(bytes.subarray(Math.max(0, bytes.length - length)));
}
