import { toFailure, type Failure } from '../../common/errors.js';
import { abortReason, abortWith, onAbort } from '../async/abort.js';
import { GracePeriod } from '../async/grace-period.js';
import { inMicrotask } from '../async/microtask.js';
import { Controls } from './controls.js';
import type { AnyContext, TaskFunction } from './definition.js';
import { follow } from './follow.js';
import { resultOf, type LiveTask, type WorkResult } from './live-task.js';

const FUNCTION_ENDED: Failure = { code: 'CANCELLED', message: 'The task that started it has ended.' };

/** One call of a task's function, with all that it starts. */
export async function callFunction(
  task: LiveTask,
  body: TaskFunction<AnyContext>,
  outer: AbortSignal,
  attempt: number,
): Promise<WorkResult> {
  const controller = new AbortController();
  const { signal } = controller;
  // The outer signal aborts in the middle of a dispatch, where the app's own listeners must not run.
  const stopWatching = onAbort(outer, () => inMicrotask(() => controller.abort(outer.reason)));
  const { timeout } = task.definition;
  const expire = (): void => abortWith(controller, { code: 'TIMEOUT', message: `The task took over ${timeout} ms.` });
  const timer = timeout ? setTimeout(expire, timeout) : undefined;
  const controls = new Controls(task, signal, attempt);

  let error: Failure | undefined;
  try {
    const returned = body(task.context, controls);
    if (typeof returned === 'object' && returned !== null) {
      // A function may ignore its signal.
      const value = await new GracePeriod(signal).waitFor(follow(returned, controls));
      // A handle never rejects, but a task that returns a failed run surely means to fail.
      error = controls.failureOf(value);
    }
  } catch (thrown) {
    error = toFailure(thrown, 'APP_ERROR');
  }
  const stopped = abortReason(signal);
  if (error) abortWith(controller, FUNCTION_ENDED);
  const subtaskError = controls.hasStarted ? await controls.settle() : undefined;
  error = stopped ?? error ?? abortReason(signal) ?? subtaskError;

  clearTimeout(timer);
  stopWatching();
  controls.close();
  return error || controls.skipped === undefined
    ? resultOf(error, true)
    : { status: 'skipped', reason: controls.skipped };
}
