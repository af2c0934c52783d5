const watchers = new WeakMap<AbortSignal, Set<() => void>>();

/** Returns the function that stops watching. Runs share one listener, since Node prints a warning at the eleventh. */
export function onAbort(signal: AbortSignal, watcher: () => void): () => void {
  const shared = watchers.get(signal) ?? new Set();
  if (!watchers.has(signal)) {
    watchers.set(signal, shared);
    signal.addEventListener('abort', () => shared.forEach((each) => each()), { once: true });
  }
  shared.add(watcher);
  return () => shared.delete(watcher);
}
