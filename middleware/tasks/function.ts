import { toFailure, type Failure } from '../../common/errors.js';
import { Patience } from '../async/grace-period.js';
import { Controls } from './controls.js';
import type { AnyContext, TaskFunction } from './definition.js';
import { follow } from './follow.js';
import type { Ending, Performance } from './live-task.js';
import { Stopper } from './stopper.js';

const FUNCTION_ENDED: Failure = { code: 'CANCELLED', message: 'The task that started it has ended.' };

/** One call of a task's function, with all that it starts. */
export async function callFunction(
  task: Performance,
  body: TaskFunction<AnyContext>,
  outer: Stopper,
  attempt: number,
): Promise<Ending> {
  const stopper = new Stopper();
  const forget = outer.onStop((reason) => stopper.stop(reason));
  const { timeout } = task.definition;
  const expire = (): void => stopper.stop({ code: 'TIMEOUT', message: `The task took over ${timeout} ms.` });
  const timer = timeout ? setTimeout(expire, timeout) : undefined;
  const controls = new Controls(task, stopper, attempt);

  let error: Failure | undefined;
  try {
    const returned = body(task.context, controls);
    if (typeof returned === 'object' && returned !== null) {
      const value = await withPatience(follow(returned, controls), stopper);
      // A handle never rejects, but a task that returns a failed run surely means to fail.
      error = controls.failureOf(value);
    }
  } catch (thrown) {
    error = toFailure(thrown, 'APP_ERROR');
  }
  const stopped = stopper.reason;
  if (error) stopper.stop(FUNCTION_ENDED);
  const subtaskError = controls.hasStarted ? await controls.settle() : undefined;
  error = stopped ?? error ?? stopper.reason ?? subtaskError;

  clearTimeout(timer);
  forget();
  controls.close();
  if (error) return { error };
  return controls.skipped === undefined ? undefined : { skipped: controls.skipped };
}

/** A function may ignore its signal. After a stop it gets a moment, and is then left behind. */
export function withPatience<Value>(work: Promise<Value>, stopper: Stopper): Promise<Value | undefined> {
  const patience = new Patience();
  const forget = stopper.onStop(() => patience.runOut());
  return patience.waitFor(work).finally(forget);
}
