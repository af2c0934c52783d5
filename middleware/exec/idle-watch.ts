import { badInput, type Failure } from '../../common/errors.js';
import type { RunOptions } from '../../reducers/options/run-options.js';
import type { Routes } from './stdio.js';

/** Tells when a command has been silent for its `idleTimeout`. */
export class IdleWatch {
  readonly #limit: number;
  readonly #onIdle: (failure: Failure) => void;
  #timer?: NodeJS.Timeout;
  /** Pieces of output that a slow reader has yet to take. The command may be silent only because it waits for that. */
  #untaken = 0;
  #isWatching = false;

  /** Throws `BAD_INPUT` if some of the run's output would go unseen. */
  constructor({ idleTimeout = 0, interactive }: RunOptions, routes: Routes, onIdle: (failure: Failure) => void) {
    // A person has the terminal, and may take as long as they like.
    this.#limit = interactive ? 0 : idleTimeout;
    this.#onIdle = onIdle;
    const unseen = (['stdout', 'stderr'] as const).find((name) => routes[name].job !== 'pipe');
    if (this.#limit > 0 && unseen) {
      throw badInput(
        `\`idleTimeout\` has to see ${unseen}. Use \`${unseen}: ['pipe', 'inherit']\`, or \`maxBuffer: 0\`.`,
      );
    }
  }

  start(): void {
    this.#isWatching = this.#limit > 0;
    this.#restart();
  }

  stop(): void {
    this.#isWatching = false;
    clearTimeout(this.#timer);
  }

  noteOutput(taken: Promise<unknown> | undefined): void {
    if (!this.#isWatching) return;
    if (taken) this.#untaken++;
    this.#restart();
    void taken?.then(() => {
      this.#untaken--;
      this.#restart();
    });
  }

  #restart(): void {
    clearTimeout(this.#timer);
    if (!this.#isWatching || this.#untaken > 0) return;
    const message = `The command printed nothing for ${this.#limit} ms. Raise \`idleTimeout\` if it needs longer.`;
    this.#timer = setTimeout(() => this.#onIdle({ code: 'TIMEOUT', message }), this.#limit);
  }
}
