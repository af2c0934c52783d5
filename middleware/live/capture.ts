import { TextDecoder } from 'node:util';
import { LineSplitter } from '../../common/text/line-splitter.js';
import type { RunOptions } from '../../reducers/options/run-options.js';
import type { OutputStream } from '../../reducers/runs/run.js';
import { lastCharacters } from '../../reducers/runs/tail.js';
import { KeptBytes, withoutFinalNewline } from './kept-bytes.js';
import { KeptText } from './kept-text.js';

const DEFAULT_MAX_BUFFER = 100_000_000;
/** Enough for an error's own line to be found above a long stack and the error's properties. */
const MAX_TAIL_LENGTH = 16 * 1024;

type Name = OutputStream | 'all';

/** The output that goes into a result: the last `maxBuffer` of each stream, as text or, under `buffer`, as bytes. */
export class Capture {
  readonly isBytes: boolean;
  readonly #options: RunOptions;
  readonly #limit: number;
  readonly #text: Partial<Record<Name, KeptText>> = {};
  readonly #bytes: Partial<Record<Name, KeptBytes>> = {};
  readonly #totals = { stdout: 0, stderr: 0, all: 0 };
  readonly #tails = { stdout: '', stderr: '' };

  constructor(options: RunOptions) {
    this.#options = options;
    this.isBytes = options.encoding === 'buffer';
    this.#limit = options.maxBuffer ?? DEFAULT_MAX_BUFFER;
  }

  /** The end of a stream, for an error's message. It is kept apart, since reading a very long string would copy it. */
  tail(stream: OutputStream): string {
    // Under `buffer`, stdout may be anything, but stderr is still text.
    const text = this.isBytes && stream === 'stderr' ? this.text(stream) : this.#tails[stream];
    return lastCharacters(text, Math.min(this.#limit, MAX_TAIL_LENGTH));
  }

  add(stream: OutputStream, piece: string | Uint8Array): void {
    if (typeof piece === 'string') this.#tails[stream] = extendTail(this.#tails[stream], piece);
    for (const name of this.#options.all ? ([stream, 'all'] as const) : [stream]) {
      this.#totals[name] += piece.length;
      if (typeof piece === 'string') (this.#text[name] ??= new KeptText(this.#limit)).add(piece);
      else (this.#bytes[name] ??= new KeptBytes(this.#limit)).add(piece);
    }
  }

  truncated(name?: Name): boolean {
    return (name ? this.#totals[name] : Math.max(...Object.values(this.#totals))) > this.#limit;
  }

  text(name: Name): string {
    if (this.isBytes) return new TextDecoder().decode(this.#bytes[name]?.read());
    const { body = '', newline = '' } = this.#text[name]?.read() ?? {};
    return body + newline;
  }

  /** A stream as the options ask for it in the result. Bytes keep their final newline unless they are told not to. */
  shaped(name: Name): string | string[] | Uint8Array {
    const { lines, stripFinalNewline = !this.isBytes } = this.#options;
    if (this.isBytes) {
      const bytes = this.#bytes[name]?.read() ?? new Uint8Array();
      return stripFinalNewline ? withoutFinalNewline(bytes) : bytes;
    }
    if (!lines) return stripFinalNewline ? (this.#text[name]?.read().body ?? '') : this.text(name);
    const splitter = new LineSplitter(!stripFinalNewline);
    return splitter.split(this.text(name)).concat(splitter.flush());
  }
}

/** Cuts seldom, since each cut copies the tail. */
function extendTail(tail: string, piece: string): string {
  if (piece.length >= MAX_TAIL_LENGTH) return piece;
  return (tail.length > 4 * MAX_TAIL_LENGTH ? tail.slice(-MAX_TAIL_LENGTH) : tail) + piece;
}
