import { CmduxError, type Failure } from '../../common/errors.js';

/** An `AbortController` that costs nothing until someone asks for its signal: most tasks never do. */
export class Stopper {
  reason?: Failure;
  #listeners?: Set<(reason: Failure) => void>;
  #controller?: AbortController;

  get signal(): AbortSignal {
    if (!this.#controller) {
      const controller = (this.#controller = new AbortController());
      this.onStop((reason) => controller.abort(new CmduxError(reason)));
    }
    return this.#controller.signal;
  }

  /** Listeners are told in a microtask, since the app's own must not run in the middle of a dispatch. */
  stop(reason: Failure): void {
    if (this.reason) return;
    this.reason = reason;
    queueMicrotask(() => this.#listeners?.forEach((listener) => listener(reason)));
  }

  /** Calls at once if it has stopped already. Returns the function that stops listening. */
  onStop(listener: (reason: Failure) => void): () => void {
    if (this.reason) listener(this.reason);
    else (this.#listeners ??= new Set()).add(listener);
    return () => this.#listeners?.delete(listener);
  }

  /** Resolves after `delay` ms, or sooner on a stop. */
  pause(delay: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => resolve(forget()), delay);
      const forget = this.onStop(() => resolve(clearTimeout(timer)));
    });
  }
}
