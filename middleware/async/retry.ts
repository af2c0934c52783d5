import { sleep } from './abort.js';

interface RetryPolicy<Result> {
  /** No attempt starts after this has aborted. */
  signal: AbortSignal;
  /** The wait before the next attempt, or `undefined` when this result is final. */
  delayAfter: (result: Result, retries: number) => number | undefined;
  /** Hears of each retry before its wait. `retries` counts from 1. */
  onRetry: (result: Result, retries: number, delay: number) => void;
}

/** Calls `attempt` until its result is final, and gives the last result. Attempts count from 1. */
export async function withRetries<Result>(
  attempt: (number: number) => Promise<Result>,
  { signal, delayAfter, onRetry }: RetryPolicy<Result>,
): Promise<Result> {
  for (let retries = 0; ; retries++) {
    const result = await attempt(retries + 1);
    const delay = delayAfter(result, retries);
    if (delay === undefined || signal.aborted) return result;
    onRetry(result, retries + 1, delay);
    await sleep(delay, signal);
    if (signal.aborted) return result;
  }
}
