import { toFailure, type ErrorCode, type Failure } from '../../common/errors.js';
import { retryDelay } from '../../reducers/options/run-options.js';
import { runRetrying, runStarted } from '../../reducers/runs/actions.js';
import { abortReason } from '../async/abort.js';
import { GracePeriod } from '../async/grace-period.js';
import { withRetries } from '../async/retry.js';
import type { LiveValues } from '../live/live-options.js';
import { unstartedResult, type RunResult } from '../live/run-handle.js';
import { attempt, type Attempt, type Execution } from './attempt.js';
import { buildResult, statusOf } from './build-result.js';
import { endWritables } from './output/byte-sinks.js';
import { logEnd, logStart } from './output/logging.js';

/** Failures that may not happen twice. A missing program or a bad option would. */
const WORTH_RETRYING = new Set<ErrorCode>(['EXIT_CODE', 'SIGNAL', 'TIMEOUT', 'BAD_JSON', 'RUNNER_LOST']);

/** Runs a request until it succeeds, is stopped, or has no retry left. Never rejects. */
export async function execute(execution: Execution): Promise<RunResult<unknown>> {
  const { live, run, store } = execution;
  const { signal } = execution.stopper;
  const began = performance.now();
  let attempts = 0;
  const onStart = (pids: number[]): void => {
    attempts++;
    store.dispatch(runStarted({ id: run.id, pids }));
  };

  let leftRunning: string | undefined;
  let waitedMs = 0;
  let waitsForWorkers = false;
  const attemptOnce = async (): Promise<Attempt> => {
    const outcome = await attempt(execution, onStart);
    leftRunning ??= outcome.leftRunning;
    waitedMs += outcome.waitedMs ?? 0;
    waitsForWorkers ||= outcome.waitedMs !== undefined;
    return outcome;
  };

  logStart(run);
  const last = await withRetries(() => tryOnce(execution, attemptOnce), {
    signal,
    delayAfter: ({ error }, retries) =>
      error && WORTH_RETRYING.has(error.code) ? retryDelay(run.options.retry, retries) : undefined,
    onRetry: ({ error }, _retries, delay) =>
      store.dispatch(runRetrying({ id: run.id, delay, error: error!, ...(waitsForWorkers && { queued: true }) })),
  });

  const streamError = await finishStreams(live.options, last, signal);
  const cause = abortReason(signal) ?? last.error ?? streamError;
  const error = cause && leftRunning ? { ...cause, message: `${cause.message} ${leftRunning}` } : cause;
  const durationMs = Math.round(performance.now() - began - waitedMs);
  const result = { ...last, status: statusOf(error), attempts, durationMs, ...(error && { error }) };
  logEnd(run, result);
  return result;
}

async function tryOnce({ live, run }: Execution, attemptOnce: () => Promise<Attempt>): Promise<RunResult<unknown>> {
  try {
    return buildResult(run, live, await attemptOnce());
  } catch (thrown) {
    return unstartedResult(run.id, run.command, 'failed', toFailure(thrown, 'IO_ERROR'));
  }
}

/** Ends the app's own streams, and waits until they have taken all the output. */
async function finishStreams(
  options: LiveValues,
  { error }: RunResult<unknown>,
  signal: AbortSignal,
): Promise<Failure | undefined> {
  if (!options.stdout && !options.stderr) return undefined;
  const grace = new GracePeriod(signal);
  if (error?.code === 'TIMEOUT') grace.start();
  return grace.waitFor(endWritables(options)).then(
    () => undefined,
    (thrown) => toFailure(thrown, 'IO_ERROR'),
  );
}
