import type { Failure } from '../../common/errors.js';

/** The `timeout` of one attempt. Its clock starts at once, and stands still while the job waits for a worker. */
export class TimeLimit {
  readonly #limit: number;
  readonly #onTimeout: (failure: Failure) => void;
  #timer?: NodeJS.Timeout;
  #waitingSince?: number;
  #waitedMs?: number;

  constructor(limit: number | undefined, onTimeout: (failure: Failure) => void) {
    this.#limit = limit ?? 0;
    this.#onTimeout = onTimeout;
    this.#start();
  }

  /** Nothing if the job never had to wait. */
  get waitedMs(): number | undefined {
    return this.#waitedMs;
  }

  pause(): void {
    this.#waitingSince ??= performance.now();
    this.stop();
  }

  /** The job has not run yet, so it gets its whole time. */
  resume(): void {
    if (this.#waitingSince === undefined) return;
    this.#waitedMs = (this.#waitedMs ?? 0) + performance.now() - this.#waitingSince;
    this.#waitingSince = undefined;
    this.#start();
  }

  stop(): void {
    clearTimeout(this.#timer);
  }

  #start(): void {
    if (this.#limit === 0) return;
    const message = `The command took over ${this.#limit} ms. Raise \`timeout\` if it needs longer.`;
    this.#timer = setTimeout(this.#onTimeout, this.#limit, { code: 'TIMEOUT', message });
  }
}
