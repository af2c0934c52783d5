import { defer, type Deferred } from './deferred.js';
import { Fifo } from './fifo.js';

/**
 * A batch may be a function, which is called only when the reader reaches it. Waiting batches then hold fewer objects.
 */
type Batch<Item> = readonly Item[] | (() => readonly Item[]);

/**
 * An async iterator that is pushed to in batches. It is written by hand because an async generator costs several
 * promises for each item, and `lines()` yields millions.
 */
export class AsyncQueue<Item> implements AsyncIterableIterator<Item> {
  readonly #batches = new Fifo<{ items: Batch<Item>; taken: () => void }>();
  #current: readonly Item[] = [];
  #index = 0;
  #ended = false;
  #error?: Error;
  #change?: Deferred<void>;
  readonly #onEnd?: () => void;

  /** `onEnd` is called when the queue is ended, or its reader leaves. */
  constructor(onEnd?: () => void) {
    this.#onEnd = onEnd;
  }

  /** False once the queue has ended or its reader has left. */
  get open(): boolean {
    return !this.#ended;
  }

  /** Resolves when the reader reaches these items, or leaves. */
  push(items: Batch<Item>): Promise<void> | undefined {
    if (this.#ended || (typeof items !== 'function' && items.length === 0)) return undefined;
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
    this.#onEnd?.();
    this.#wake();
  }

  next(): Promise<IteratorResult<Item, undefined>> {
    if (this.#index < this.#current.length || this.#advance()) {
      return Promise.resolve({ done: false, value: this.#current[this.#index++] as Item });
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

  /** Moves on to the next batch that has anything in it. */
  #advance(): boolean {
    for (let batch = this.#batches.shift(); batch; batch = this.#batches.shift()) {
      this.#current = typeof batch.items === 'function' ? batch.items() : batch.items;
      this.#index = 0;
      batch.taken();
      if (this.#current.length > 0) return true;
    }
    return false;
  }

  #wake(): void {
    this.#change?.resolve();
    this.#change = undefined;
  }
}
