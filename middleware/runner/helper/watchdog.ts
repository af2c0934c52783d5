import { setRealTimeout } from '../../async/real-timers.js';

const TICK_MS = 500;

interface Watched {
  /** Asks the helper for a sign of life. */
  ping?(): void;
  /** In milliseconds. */
  maxSilence(): number;
  onSilent(milliseconds: number): void;
}

/** Notices a helper that never became ready, or has frozen. It counts ticks, so a host that was blocked blames nobody. */
export class Watchdog {
  #silence = 0;
  #cancel?: () => void;

  constructor(private readonly watched: Watched) {}

  start(): void {
    this.#cancel ??= setRealTimeout(() => this.#tick(), TICK_MS);
  }

  stop(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }

  heard(): void {
    this.#silence = 0;
  }

  #tick(): void {
    this.#cancel = undefined;
    this.#silence += TICK_MS;
    if (this.#silence >= this.watched.maxSilence()) return this.watched.onSilent(this.#silence);
    if (this.#silence === 2 * TICK_MS) this.watched.ping?.();
    this.start();
  }
}
