import { retryDelay } from '../../../reducers/options/run-options.js';
import { taskRestarting } from '../../../reducers/tasks/actions.js';
import { onAbort, sleep } from '../../async/abort.js';
import { resultOf, type LiveTask, type WorkResult } from '../live-task.js';
import { onRestartRequest, runService } from './run-service.js';
import type { SharedStreams } from './shared-streams.js';

const DEFAULT_RESET_AFTER = 30_000;

/** Keeps a service up until the scheduler stops it, and restarts it on demand and as its `restart` allows. */
export async function serve(task: LiveTask, streams: SharedStreams): Promise<WorkResult> {
  const { id, definition, services, signal } = task;
  const { options, restart } = definition;
  const resetAfter = (typeof restart === 'object' ? restart.resetAfter : undefined) ?? DEFAULT_RESET_AFTER;
  let restartsInRow = 0;
  let began = false;
  for (;;) {
    const { error, hasStarted, readyMs, isRestartRequested } = await runService(task, streams.lend(options));
    began ||= hasStarted;
    const hasBeenReady = task.state.phase === 'ready';
    if (signal.aborted) return resultOf(hasBeenReady ? undefined : error, began);
    if (isRestartRequested || (readyMs !== undefined && readyMs >= resetAfter)) restartsInRow = 0;
    if (isRestartRequested) continue;
    if (!hasBeenReady || error.code === 'CANCELLED') return resultOf(error, began);

    const delay = retryDelay(restart, restartsInRow);
    if (delay === undefined)
      return resultOf({ ...error, message: describeGivingUp(restartsInRow) + error.message }, began);
    restartsInRow++;
    // The wait begins first, so that a subscriber that sees the action can cut it short.
    const waited = waitToRestart(task, delay);
    services.store.dispatch(taskRestarting({ id, delay, error }));
    await waited;
    if (signal.aborted) return { status: 'succeeded' };
  }
}

/** A request for a restart cuts the wait short. */
async function waitToRestart(task: LiveTask, delay: number): Promise<void> {
  const waiting = new AbortController();
  const stopWatching = onAbort(task.signal, () => waiting.abort());
  const stopListening = onRestartRequest(task, () => waiting.abort());
  await sleep(delay, waiting.signal);
  stopWatching();
  stopListening();
}

function describeGivingUp(restarts: number): string {
  return restarts === 0 ? '' : `It was restarted ${restarts === 1 ? 'once' : `${restarts} times in a row`}. `;
}
