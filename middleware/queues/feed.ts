import { defer, type Deferred } from './deferred.js';
import { Fifo } from './fifo.js';

/**
 * An async iterator that is pushed to in batches. It is written by hand because an async generator costs several
 * promises for each item, and `lines()` yields millions.
 */
export class Feed<Item> implements AsyncIterableIterator<Item> {
  readonly #batches = new Fifo<{ items: readonly Item[]; taken: () => void }>();
  #current: readonly Item[] = [];
  #index = 0;
  #ended = false;
  #error?: Error;
  #change?: Deferred<void>;

  /** False once the feed has ended or its reader has left. */
  get open(): boolean {
    return !this.#ended;
  }

  /** Resolves when the reader reaches these items, or leaves. */
  push(items: readonly Item[]): Promise<void> | undefined {
    if (this.#ended || items.length === 0) return undefined;
    return new Promise((taken) => {
      this.#batches.push({ items, taken });
      this.#wake();
    });
  }

  /** The reader gets what was pushed, and then the error if there is one. */
  end(error?: Error): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#error = error;
    this.#wake();
  }

  next(): Promise<IteratorResult<Item, undefined>> {
    if (this.#index < this.#current.length) {
      return Promise.resolve({ done: false, value: this.#current[this.#index++] as Item });
    }
    const batch = this.#batches.shift();
    if (batch) {
      [this.#current, this.#index] = [batch.items, 0];
      batch.taken();
      return this.next();
    }
    if (!this.#ended) return (this.#change ??= defer()).promise.then(() => this.next());
    return this.#error ? Promise.reject(this.#error) : Promise.resolve({ done: true, value: undefined });
  }

  return(): Promise<IteratorResult<Item, undefined>> {
    this.end();
    this.#current = [];
    while (this.#batches.size > 0) this.#batches.shift()?.taken();
    return Promise.resolve({ done: true, value: undefined });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #wake(): void {
    this.#change?.resolve();
    this.#change = undefined;
  }
}
