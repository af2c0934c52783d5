import { retryDelay } from '../../reducers/options/run-options.js';
import { unstartedResult, type RunResult } from '../live/run-handle.js';
import type { Run } from '../../reducers/runs/run.js';
import { toFailure, type ErrorCode, type Failure } from '../../common/errors.js';
import { Patience } from '../async/grace-period.js';
import type { Runner } from '../runner/runner.js';
import type { StoreLink } from '../store/store-link.js';
import { attempt } from './attempt.js';
import { endWritables } from './output/byte-sinks.js';
import { logEnd, logStart } from './output/logging.js';
import type { Ticket } from '../live/live-run.js';
import { judge, statusOf } from './build-result.js';

/** Failures that may not happen twice. A missing program or a bad option would. */
const WORTH_RETRYING = new Set<ErrorCode>(['EXIT_CODE', 'SIGNAL', 'TIMEOUT', 'BAD_JSON', 'RUNNER_LOST']);

/** Runs a request until it succeeds, is stopped, or has no retry left. Never rejects. */
export async function perform(
  ticket: Ticket,
  run: Run,
  parts: { store: StoreLink; runner: Runner },
): Promise<RunResult<unknown>> {
  const began = performance.now();
  let result: RunResult<unknown>;
  logStart(run);
  for (let retried = 0; ; retried++) {
    try {
      result = judge(run, ticket, await attempt(ticket, run, parts));
    } catch (thrown) {
      result = unstartedResult(run.id, run.command, 'failed', toFailure(thrown, 'IO_ERROR'));
    }
    const { error } = result;
    const delay = error && WORTH_RETRYING.has(error.code) ? retryDelay(run.options.retry, retried) : undefined;
    if (!error || delay === undefined || ticket.stopped) break;
    parts.store.dispatch({ type: 'RUN_RETRYING', payload: { id: run.id, delay, error } });
    await pause(ticket, delay);
    if (ticket.stopped) break;
  }

  const streamError = await finishStreams(ticket, result);
  const error = ticket.stopped ?? result.error ?? streamError;
  const durationMs = Math.round(performance.now() - began);
  result = { ...result, status: statusOf(error), attempts: ticket.attempts, durationMs, ...(error && { error }) };
  logEnd(run, result);
  return result;
}

function pause(ticket: Ticket, delay: number): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ticket.stopped ? 0 : delay);
    ticket.onStop = () => resolve(clearTimeout(timer));
  });
}

/** Ends the app's own streams, and waits until they have taken all the output. */
async function finishStreams(ticket: Ticket, { error }: RunResult<unknown>): Promise<Failure | undefined> {
  if (!ticket.live.stdout && !ticket.live.stderr) return undefined;
  const patience = new Patience();
  ticket.onStop = () => patience.runOut();
  if (ticket.stopped ?? error?.code === 'TIMEOUT') patience.runOut();
  return patience.waitFor(endWritables(ticket.live)).then(
    () => undefined,
    (thrown) => toFailure(thrown, 'IO_ERROR'),
  );
}
