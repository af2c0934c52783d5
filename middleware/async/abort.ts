import { CmduxError, toFailure, type Failure } from '../../common/errors.js';

const watchers = new WeakMap<AbortSignal, Set<() => void>>();

/**
 * Calls `watcher` when the signal aborts, or now if it has. Returns the function that stops watching.
 * The watchers of a signal share one listener, since Node prints a warning at the eleventh.
 */
export function onAbort(signal: AbortSignal, watcher: () => void): () => void {
  if (signal.aborted) {
    watcher();
    return () => {};
  }
  const shared = watchers.get(signal) ?? new Set();
  if (!watchers.has(signal)) {
    watchers.set(signal, shared);
    signal.addEventListener('abort', () => shared.forEach((each) => each()), { once: true });
  }
  shared.add(watcher);
  return () => shared.delete(watcher);
}

/** Only the first abort counts. */
export function abortWith(controller: AbortController, reason: Failure): void {
  if (!controller.signal.aborted) controller.abort(new CmduxError(reason));
}

/** The failure that a signal was aborted with, if it was. */
export function abortReason(signal: AbortSignal): Failure | undefined {
  return signal.aborted ? toFailure(signal.reason, 'CANCELLED') : undefined;
}

/** Resolves after `delay` milliseconds, or as soon as the signal aborts. */
export function sleep(delay: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(stopWatching()), delay);
    const stopWatching = onAbort(signal, () => resolve(clearTimeout(timer)));
  });
}
