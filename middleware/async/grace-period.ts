import { onAbort } from './abort.js';
import { defer } from './deferred.js';
import { setRealTimeout } from './real-timers.js';

const GRACE_MS = 500;

/**
 * Waits for the app's own code or streams, which may never finish. There is no limit at first. Once the signal aborts
 * or `start` is called, the work gets half a second more and is then left behind.
 */
export class GracePeriod {
  readonly #signal: AbortSignal;
  readonly #started = defer();
  #hasExpired = false;

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  start(): void {
    this.#started.resolve();
  }

  /** Resolves to `undefined` when the work was left behind. */
  async waitFor<Value>(work: Promise<Value>): Promise<Value | undefined> {
    const expired = defer<undefined>();
    const expire = (): void => {
      this.#hasExpired = true;
      expired.resolve(undefined);
    };
    let isWaiting = true;
    let cancelTimer: (() => void) | undefined;
    void this.#started.promise.then(() => {
      if (isWaiting) cancelTimer = setRealTimeout(expire, this.#hasExpired ? 0 : GRACE_MS);
    });
    const stopWatching = onAbort(this.#signal, () => this.start());
    try {
      return await Promise.race([work, expired.promise]);
    } finally {
      isWaiting = false;
      cancelTimer?.();
      stopWatching();
    }
  }
}
