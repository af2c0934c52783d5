import type { Pace } from '../publisher.js';

/** A client has this much credit, and earns it back each second. A request costs one for each kB. */
export const MAX_CREDIT = 2000;

/**
 * What one client has used of its limits. A client that can reconnect by itself keeps the same limiter, so that
 * reconnecting resets nothing.
 */
export class RateLimiter implements Pace {
  /** Runs and lists that have not ended. */
  pending = 0;
  snapshotAt = -Infinity;
  #credit = MAX_CREDIT;
  #creditAt = performance.now();

  get credit(): number {
    return Math.min(MAX_CREDIT, this.#credit + ((performance.now() - this.#creditAt) * MAX_CREDIT) / 1000);
  }

  spend(cost: number): void {
    this.#credit = this.credit - cost;
    this.#creditAt = performance.now();
  }
}
