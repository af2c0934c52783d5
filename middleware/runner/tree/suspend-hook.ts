import { inMicrotask } from '../../async/microtask.js';
import { IS_HOOK, isSafeToListen } from './exit-hook.js';

/**
 * Calls `pause` just before Ctrl-Z suspends the process, and `resume` when the process goes on. A host that listens for
 * `SIGTSTP` itself decides what it means, and then neither is called. The returned function removes the hook.
 */
export function hookSuspend(pause: () => void, resume: () => void = () => {}): () => void {
  if (process.platform === 'win32' || !isSafeToListen('SIGTSTP')) return () => {};
  const onSignal = Object.assign(suspendUnlessHandled, { [IS_HOOK]: true });

  function suspendUnlessHandled(): void {
    if (!process.listeners('SIGTSTP').every((listener) => IS_HOOK in listener)) return;
    pause();
    process.off('SIGTSTP', onSignal);
    // A listener that remains is a hook like this one. The last one raises the signal, and returns from that after `fg`.
    if (process.listenerCount('SIGTSTP') === 0) process.kill(process.pid, 'SIGTSTP');
    inMicrotask(() => {
      process.prependListener('SIGTSTP', onSignal);
      resume();
    });
  }

  process.prependListener('SIGTSTP', onSignal);
  return () => process.off('SIGTSTP', onSignal);
}
