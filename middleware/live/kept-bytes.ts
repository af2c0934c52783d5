import { Fifo } from '../async/fifo.js';

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;

/** The last `limit` bytes of a stream. */
export class KeptBytes {
  readonly #limit: number;
  #pieces = new Fifo<Uint8Array>();
  #length = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  add(bytes: Uint8Array): void {
    this.#pieces.push(bytes);
    this.#length += bytes.length;
    while (this.#pieces.size > 1 && this.#length - this.#pieces.at(0)!.length >= this.#limit) {
      this.#length -= this.#pieces.shift()!.length;
    }
  }

  /** Not `Buffer.concat`, because a small Buffer is a view of a pool that holds other data. */
  read(): Uint8Array {
    const whole = new Uint8Array(Math.min(this.#length, this.#limit));
    let offset = whole.length - this.#length;
    for (const piece of this.#pieces.toArray()) {
      whole.set(piece.subarray(Math.max(0, -offset)), Math.max(0, offset));
      offset += piece.length;
    }
    // The joined piece takes the place of its parts, so that the output is held once.
    this.#pieces = new Fifo();
    this.#pieces.push(whole);
    this.#length = whole.length;
    return whole;
  }
}

export function withoutFinalNewline(bytes: Uint8Array): Uint8Array {
  if (bytes.at(-1) !== LINE_FEED) return bytes;
  return bytes.slice(0, bytes.at(-2) === CARRIAGE_RETURN ? -2 : -1);
}
