import { defer } from './deferred.js';

const GRACE = 500;

/** Waits for the app's own code or streams, which may never finish: for ever at first, and briefly once stopped. */
export class Patience {
  readonly #gone = defer<undefined>();
  #isOut = false;
  #waiting = false;
  #timer?: NodeJS.Timeout;

  runOut(): void {
    this.#isOut = true;
    this.#countDown();
  }

  /** Resolves to `undefined` when the work was given up on. */
  async waitFor<Value>(work: Promise<Value>): Promise<Value | undefined> {
    this.#waiting = true;
    this.#countDown();
    try {
      return await Promise.race([work, this.#gone.promise]);
    } finally {
      this.#waiting = false;
      clearTimeout(this.#timer);
      this.#timer = undefined;
    }
  }

  #countDown(): void {
    if (this.#isOut && this.#waiting) this.#timer ??= setTimeout(this.#gone.resolve, GRACE, undefined);
  }
}
