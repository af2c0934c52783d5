import { Fifo } from '../../async/fifo.js';
import { realNow } from '../../async/real-timers.js';

/** A stream may send this many characters at once, and earns them back at the rate below. */
const MAX_BURST = 4 * 2 ** 20;
const RATE_PER_MS = 2 ** 20 / 1000;
/** The end of a stream that is always kept, however fast it comes. */
const KEPT_LENGTH = 2 ** 20;
/** After a gap, output resumes at the start of a line, if one starts within this many characters. */
const MAX_PARTIAL_LINE = 4096;

export interface Piece {
  text: string;
  /** Its place among the pieces of both streams. */
  order: number;
}

/** The text of one stream that has yet to become an action. It is let out at a bounded rate, and the oldest is dropped. */
export class StreamBacklog {
  readonly #pieces = new Fifo<Piece>();
  #length = 0;
  #skipped = 0;
  #budget = MAX_BURST;
  #refilledAt = realNow();

  get length(): number {
    return this.#length;
  }

  get next(): Piece | undefined {
    return this.#pieces.at(0);
  }

  /** Whether text was dropped before `next`. */
  get hasGap(): boolean {
    return this.#skipped > 0;
  }

  get hasBudget(): boolean {
    return this.#budget > 0;
  }

  refill(): void {
    const now = realNow();
    this.#budget = Math.min(MAX_BURST, this.#budget + (now - this.#refilledAt) * RATE_PER_MS);
    this.#refilledAt = now;
  }

  add(piece: Piece): void {
    this.#pieces.push(piece);
    this.#length += piece.text.length;
    while (this.#length - this.next!.text.length >= KEPT_LENGTH + MAX_PARTIAL_LINE)
      this.#skipped += this.#shift().length;
  }

  /** The next piece, and how many characters were dropped before it. */
  take(): { text: string; skipped: number } {
    const whole = this.#shift();
    const start = this.hasGap ? whole.slice(0, Math.min(MAX_PARTIAL_LINE, whole.length - 1)).indexOf('\n') + 1 : 0;
    const skipped = this.#skipped + start;
    this.#skipped = 0;
    this.#budget -= whole.length - start;
    return { text: whole.slice(start), skipped };
  }

  #shift(): string {
    const { text } = this.#pieces.shift()!;
    this.#length -= text.length;
    return text;
  }
}
