import { getItem } from '../../../reducers/state/table.js';
import type { StoreLink } from '../../store/store-link.js';
import { Scrollback } from './scrollback.js';

const MAX_TOTAL_WEIGHT = 64 * 2 ** 20;

/** The scrollbacks of the runs that the state holds, within one bound for them all. */
export class Scrollbacks {
  readonly #store: StoreLink;
  readonly #running = new Map<string, Scrollback>();
  /** In the order that their runs ended, which is also the order in which the state forgets them. */
  readonly #ended = new Map<string, Scrollback>();
  #weight = 0;

  constructor(store: StoreLink) {
    this.#store = store;
  }

  get(id: string): Scrollback | undefined {
    return this.#running.get(id) ?? this.#ended.get(id);
  }

  /** Makes the scrollback of a run, which ends when `ended` resolves. */
  open(id: string, ended: Promise<unknown>): Scrollback {
    const scrollback = new Scrollback((weight) => {
      if ((this.#weight += weight) > MAX_TOTAL_WEIGHT) this.#makeRoom();
    });
    this.#running.set(id, scrollback);
    void ended.then(() => {
      scrollback.end();
      this.#running.delete(id);
      this.#ended.set(id, scrollback);
      this.#dropEnded();
    });
    return scrollback;
  }

  /** Ended runs give way first. Then the running ones share half of the room, so that this is seldom needed. */
  #makeRoom(): void {
    this.#dropEnded();
    if (this.#weight <= MAX_TOTAL_WEIGHT) return;
    for (const scrollback of this.#running.values()) {
      this.#weight -= scrollback.weight;
      scrollback.shrinkTo(MAX_TOTAL_WEIGHT / 2 / this.#running.size);
      this.#weight += scrollback.weight;
    }
  }

  #dropEnded(): void {
    for (const [id, { weight }] of this.#ended) {
      if (this.#weight <= MAX_TOTAL_WEIGHT && getItem(this.#store.state.runs, id)) return;
      this.#ended.delete(id);
      this.#weight -= weight;
    }
  }
}
