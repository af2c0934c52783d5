// Not signal-exit: it replaces `process.emit`, and it takes every signal, whoever was handling it natively.
import { inMicrotask } from '../../async/microtask.js';

/** The signals that end Node unless it listens. Those of a fault in native code cannot be handled in JavaScript. */
const FATAL_SIGNALS = [
  ...['SIGHUP', 'SIGINT', 'SIGTERM'],
  ...(process.platform === 'win32' ? [] : ['SIGQUIT', 'SIGABRT', 'SIGALRM', 'SIGVTALRM', 'SIGXCPU', 'SIGUSR2']),
  ...(process.platform === 'linux' ? ['SIGTRAP', 'SIGSYS', 'SIGIO', 'SIGPWR', 'SIGSTKFLT'] : []),
] as NodeJS.Signals[];

/** Marks our listeners, so that no copy of this module takes another's for a handler of the host's. */
export const IS_HOOK = Symbol.for('cmdux.exitHook');

/**
 * Calls `cleanUp` when the process exits, or just before it dies of a signal that the host does not handle.
 * `hear` is told of each such signal, handled or not, before the host is. The returned function removes the
 * hook and leaves nothing behind.
 */
export function hookExit(cleanUp: () => void, hear?: (signal: NodeJS.Signals) => void): () => void {
  const signals = FATAL_SIGNALS.filter(isSafeToListen);
  const justRemoved = new Set<string | symbol>();
  const onSignal = Object.assign(dieUnlessHandled, { [IS_HOOK]: true });

  function dieUnlessHandled(signal: NodeJS.Signals): void {
    hear?.(signal);
    if (justRemoved.has(signal) || countHostListeners(signal) > 0) return;
    cleanUp();
    unhook();
    // A listener that remains is a hook like this one. It is called next, and the last one raises the signal.
    if (process.listenerCount(signal) > 0) return;
    // Windows can hear SIGHUP but cannot send it.
    process.kill(process.pid, process.platform === 'win32' && signal === 'SIGHUP' ? 'SIGTERM' : signal);
  }

  // A `once` listener that stands before ours has been removed by the time that ours is called.
  function noteRemoval(event: string | symbol, listener: object): void {
    if (IS_HOOK in listener) return;
    justRemoved.add(event);
    inMicrotask(() => justRemoved.delete(event));
  }

  function unhook(): void {
    process.off('removeListener', noteRemoval).off('exit', cleanUp);
    for (const signal of signals) process.off(signal, onSignal);
  }

  // First in line: an `exit` listener may end the process, and signal-exit acts only once our listener has gone.
  process.prependListener('exit', cleanUp).on('removeListener', noteRemoval);
  for (const signal of signals) process.prependListener(signal, onSignal);
  return unhook;
}

/**
 * A signal's first listener replaces its native handler, and Node never puts that back. Electron quits through such
 * handlers, and emits `exit` when it does. Its helper processes have none to lose.
 */
export function isSafeToListen(signal: NodeJS.Signals): boolean {
  const isHelper = (process as { type?: string }).type === 'utility' || Boolean(process.env.ELECTRON_RUN_AS_NODE);
  return !process.versions.electron || isHelper || process.listenerCount(signal) > 0;
}

/** Leaves out signal-exit's listeners, which also wait to be the only ones. Versions 4 and 3 each publish a count. */
function countHostListeners(signal: NodeJS.Signals): number {
  const emitters = [
    Reflect.get(globalThis, Symbol.for('signal-exit emitter')),
    Reflect.get(process, '__signal_exit_emitter__'),
  ] as ({ count?: number } | undefined)[];
  const others = process.listeners(signal).filter((listener) => !(IS_HOOK in listener));
  return emitters.reduce((count, emitter) => count - (emitter?.count ?? 0), others.length);
}
