import { performance } from 'node:perf_hooks';
import timers from 'node:timers';

// A test may replace the global timers, and then drop what they hold. Whatever follows a real process has to go on
// regardless, so it uses these copies, taken from Node's own modules as this one loads.
const { setTimeout, clearTimeout, setImmediate, clearImmediate, setInterval, clearInterval } = timers;

/** Returns the function that cancels it. */
export function setRealTimeout(callback: () => void, delay: number): () => void {
  const timer = setTimeout(callback, delay);
  return () => clearTimeout(timer);
}

/** Returns the function that cancels it. */
export function setRealImmediate(callback: () => void): () => void {
  const immediate = setImmediate(callback);
  return () => clearImmediate(immediate);
}

/** Repeats without keeping the process alive. Returns the function that cancels it. */
export function setBackgroundInterval(callback: () => void, delay: number): () => void {
  const timer = setInterval(callback, delay).unref();
  return () => clearInterval(timer);
}

/** Milliseconds on a clock that never goes back. */
export const realNow: () => number = performance.now.bind(performance);
