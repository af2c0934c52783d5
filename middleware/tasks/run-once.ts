import { onAbort } from '../async/abort.js';
import { defer } from '../async/deferred.js';
import { resultOf, TASK_CANCELLED, type LiveTask, type WorkResult } from './live-task.js';

/** The first use of a list does the work. A later use waits for that one, and goes as it went. */
export async function runOnce(task: LiveTask, key: string, work: () => Promise<WorkResult>): Promise<WorkResult> {
  const { definition, startedLists, signal } = task;
  const first = startedLists.get(key);
  if (first) {
    const stopped = defer<undefined>();
    const stopWatching = onAbort(signal, () => stopped.resolve(undefined));
    const result = await Promise.race([first.result, stopped.promise]);
    stopWatching();
    if (!result) return resultOf(TASK_CANCELLED, false);
    if (result.status !== 'failed') return { status: 'skipped', reason: 'It has run already.' };
    // The same task comes again only in a retry, which a failure is there to get.
    if (first.by !== definition) {
      const isCancelled = result.error.code === 'CANCELLED';
      const message = `It ${isCancelled ? 'was cancelled' : 'failed'} where it was first used.`;
      return resultOf({ code: isCancelled ? 'CANCELLED' : 'TASK_FAILED', message }, false);
    }
  }
  const result = work();
  startedLists.set(key, { by: definition, result });
  return result;
}
