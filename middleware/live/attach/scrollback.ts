import type { OutputStream } from '../../../reducers/runs/run.js';
import { isSecondHalf } from '../../../reducers/runs/tail.js';
import { defer, type Deferred } from '../../async/deferred.js';
import { Fifo } from '../../async/fifo.js';
import type { TextSink } from '../text-sink.js';
import type { Chunk, OutputSource } from './follow-output.js';

const MAX_SCROLLBACK = 2 ** 20;
/** Shorter pieces of one stream are joined. */
const MIN_PIECE_LENGTH = 4096;
/** What a piece costs beside its text, so that output which keeps changing streams is bounded too. */
const PIECE_WEIGHT = 64;

interface Piece {
  stream: OutputStream;
  text: string;
  /** How many characters of both streams came before it. */
  start: number;
  startsLine: boolean;
}

/** The end of one run's output, in the order that it came. Readers take it at their own pace. */
export class Scrollback implements TextSink {
  readonly #pieces = new Fifo<Piece>();
  readonly #isAtLineStart = { stdout: true, stderr: true };
  readonly #onGrowth?: (weight: number) => void;
  #end = 0;
  #hasEnded = false;
  #change?: Deferred<void>;

  constructor(onGrowth?: (weight: number) => void) {
    this.#onGrowth = onGrowth;
  }

  /** About how much memory it holds. */
  get weight(): number {
    return this.#end - (this.#pieces.at(0)?.start ?? this.#end) + this.#pieces.size * PIECE_WEIGHT;
  }

  get isWhole(): boolean {
    return this.#start === 0;
  }

  get #start(): number {
    return Math.max(this.#pieces.at(0)?.start ?? this.#end, this.#end - MAX_SCROLLBACK);
  }

  write(stream: OutputStream, text: string): void {
    const before = this.weight;
    const last = this.#pieces.at(this.#pieces.size - 1);
    if (last?.stream === stream && last.text.length < MIN_PIECE_LENGTH) last.text += text;
    else this.#pieces.push({ stream, text, start: this.#end, startsLine: this.#isAtLineStart[stream] });
    this.#isAtLineStart[stream] = text.endsWith('\n');
    this.#end += text.length;
    while ((this.#pieces.at(1)?.start ?? Infinity) <= this.#end - MAX_SCROLLBACK) this.#pieces.shift();
    this.shrinkTo(4 * MAX_SCROLLBACK);
    this.#wake();
    this.#onGrowth?.(this.weight - before);
  }

  /** Drops the oldest output, but never the last piece. */
  shrinkTo(weight: number): void {
    while (this.weight > weight && this.#pieces.size > 1) this.#pieces.shift();
  }

  end(): void {
    this.#hasEnded = true;
    this.#wake();
  }

  /** All that it holds, from the start of a line. */
  readAll(): Chunk[] {
    return this.#readFrom(this.#start, !this.isWhole);
  }

  openReader(): OutputSource {
    // A reader that comes late has missed nothing: it starts wherever the scrollback does.
    let position = this.#end === 0 ? 0 : undefined;
    let isClosed = false;
    return {
      read: async () => {
        while (!isClosed && !this.#hasEnded && position === this.#end) await (this.#change ??= defer()).promise;
        if (isClosed || position === this.#end) return undefined;
        const chunks = position === undefined ? this.readAll() : this.#continueFrom(position);
        position = this.#end;
        return chunks;
      },
      close: () => {
        isClosed = true;
        this.#wake();
      },
    };
  }

  #continueFrom(position: number): Chunk[] {
    if (position >= this.#start) return this.#readFrom(position, false);
    const chunks = this.readAll();
    chunks[0]!.skipped = chunks.reduce((missing, { text }) => missing - text.length, this.#end - position);
    return chunks;
  }

  /** With `isCut`, each stream resumes at its next line. One whose first piece has no line break resumes at once. */
  #readFrom(position: number, isCut: boolean): Chunk[] {
    let index = this.#pieces.size - 1;
    while (index > 0 && this.#pieces.at(index)!.start > position) index--;
    const hasResumed = { stdout: !isCut, stderr: !isCut };
    const chunks: Chunk[] = [];
    for (let piece; (piece = this.#pieces.at(index)); index++) {
      const { stream, text, start, startsLine } = piece;
      let offset = Math.max(0, position - start);
      if (!hasResumed[stream] && !(offset === 0 && startsLine)) {
        offset = text.indexOf('\n', offset - 1) + 1 || offset + Number(isSecondHalf(text, offset));
      }
      hasResumed[stream] = true;
      chunks.push({ stream, text: text.slice(offset) });
    }
    return chunks;
  }

  #wake(): void {
    this.#change?.resolve();
    this.#change = undefined;
  }
}
