import { setRealImmediate } from '../../async/real-timers.js';
import { hookSuspend } from '../tree/suspend-hook.js';

type Listener = (isSuspended: boolean) => void;

const listeners = new Set<Listener>();
let unhook: (() => void) | undefined;

/** Tells a busy helper when Ctrl-Z suspends the host, and when the host goes on. The returned function ends that. */
export function relaySuspend(listener: Listener): () => void {
  listeners.add(listener);
  unhook ??= hookSuspend(
    () => listeners.forEach((tell) => tell(true)),
    () => listeners.forEach((tell) => tell(false)),
  );
  // The hook stays for a job that follows at once, since Node drops a signal whose listener has just been removed.
  return () => {
    listeners.delete(listener);
    setRealImmediate(unhookIfIdle);
  };
}

function unhookIfIdle(): void {
  if (listeners.size > 0) return;
  unhook?.();
  unhook = undefined;
}
