import { Fifo } from './fifo.js';
import { inMicrotask } from './microtask.js';

/** Starts items in order, at most `limit` at a time. */
export class Slots<Item> {
  readonly #limit: number;
  readonly #start: (item: Item) => void;
  readonly #line = new Fifo<Item>();
  readonly #waiting = new Set<Item>();
  readonly #active = new Set<Item>();
  #scheduled = false;

  constructor(limit: number, start: (item: Item) => void) {
    this.#limit = limit;
    this.#start = start;
  }

  add(item: Item): void {
    this.#line.push(item);
    this.#waiting.add(item);
    this.#schedule();
  }

  /** Gives up the item's slot, or its place in the line. */
  free(item: Item): void {
    if (this.#active.delete(item)) this.#schedule();
    else if (this.#waiting.delete(item) && this.#line.size > 2 * this.#waiting.size) this.#compact();
  }

  /** Removes cancelled items from the queue. They would otherwise pile up while every slot stays busy. */
  #compact(): void {
    for (let left = this.#line.size; left > 0; left--) {
      const item = this.#line.shift()!;
      if (this.#waiting.has(item)) this.#line.push(item);
    }
  }

  /** Nothing starts in the middle of a dispatch, so an item that is cancelled straight away never starts at all. */
  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    inMicrotask(() => {
      this.#scheduled = false;
      while (this.#active.size < this.#limit && this.#line.size > 0) {
        const item = this.#line.shift()!;
        if (!this.#waiting.delete(item)) continue;
        this.#active.add(item);
        this.#start(item);
      }
    });
  }
}
