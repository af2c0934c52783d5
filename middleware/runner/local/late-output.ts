import { realNow, setRealImmediate, setRealTimeout } from '../../async/real-timers.js';
import type { OutputReader } from './read-output.js';

/** How long a finished command's pipes may stay open and silent before we take it that a daemon holds them. */
const QUIET_MS = 100;
/** The same, once something has written to them since the command exited. */
const QUIET_AFTER_LATE_OUTPUT_MS = 500;
/** So that a daemon that never stops talking cannot hold a run for ever. */
const MAX_LATE_OUTPUT_MS = 5000;

/**
 * Waits while output still comes after the stages have exited, unless the job is being stopped.
 * Returns the function that cancels the wait.
 */
export function awaitLateOutput(output: OutputReader, isStopping: () => boolean, onOver: () => void): () => void {
  const exitedAt = realNow();
  let cancel: () => void;

  function wait(): void {
    // A busy host may reach the timer without having read the pipes, so one more poll phase follows it.
    cancel = setRealTimeout(() => (cancel = setRealImmediate(check)), QUIET_MS);
  }

  function check(): void {
    const now = realNow();
    const lastAt = output.lastActiveAt();
    const isComing = lastAt > exitedAt && now - lastAt < QUIET_AFTER_LATE_OUTPUT_MS;
    if (isComing && now - exitedAt < MAX_LATE_OUTPUT_MS && !isStopping()) wait();
    else onOver();
  }

  output.drain();
  wait();
  return () => cancel();
}
