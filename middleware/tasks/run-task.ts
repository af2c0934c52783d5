import { retryDelay } from '../../reducers/options/run-options.js';
import type { TaskEnd } from '../../reducers/tasks/actions.js';
import { toFailure, type Failure } from '../../common/errors.js';
import { defer } from '../async/deferred.js';
import { callFunction, withPatience } from './function.js';
import type { Ending, Performance } from './live-task.js';
import { serve } from './service.js';
import { Stopper } from './stopper.js';

const MEMBER_FAILED: Failure = { code: 'TASK_FAILED', message: 'One of its tasks failed.' };
export const TASK_CANCELLED: Failure = { code: 'CANCELLED', message: 'It was cancelled.' };

/** Takes a task that the scheduler has started through its gates, its work and any rollback. Never rejects. */
export async function performTask(task: Performance): Promise<TaskEnd> {
  const { id, definition, stopper } = task;
  let ending: Ending;
  try {
    const { enabled = true, skip, hold } = definition;
    if (enabled !== true && !(await ask(task, enabled)) && !stopper.reason) return { id, status: 'disabled' };
    const skipped = skip && (await ask(task, skip));
    if (skipped) ending = { skipped: typeof skipped === 'string' ? skipped : '' };
    // A command's hold is its run's, so that one approval UI serves both.
    else if (hold && !definition.run && !(await awaitApproval(task))) ending = { error: TASK_CANCELLED };
    else ending = stopper.reason ? { error: stopper.reason } : await work(task);
  } catch (thrown) {
    ending = { error: toFailure(thrown, 'APP_ERROR') };
  }

  if (!ending) return { id, status: 'succeeded' };
  if ('skipped' in ending) return { id, status: 'skipped', ...(ending.skipped && { reason: ending.skipped }) };
  if (task.began && definition.rollback) await rollBack(task);
  const { error } = ending;
  if (error.code !== 'CANCELLED') return { id, status: 'failed', error };
  return { id, status: 'cancelled', reason: (stopper.reason ?? error).message };
}

function ask({ context, stopper }: Performance, gate: unknown): unknown {
  if (typeof gate !== 'function' || stopper.reason) return !stopper.reason && gate;
  return withPatience(Promise.resolve((gate as (context: unknown) => unknown)(context)), stopper);
}

function awaitApproval(task: Performance): Promise<boolean> {
  const { id, stopper, services } = task;
  const approval = (task.approval = defer<boolean>());
  stopper.onStop(() => approval.resolve(false));
  if (stopper.reason) return approval.promise;
  // Into the buffer first, so that whoever sees the status can release it.
  services.store.dispatch({ type: 'TASK_APPROVED', payload: { id }, meta: { id, hold: true } });
  task.update({ status: 'held' });
  return approval.promise;
}

function work(task: Performance): Promise<Ending> {
  const { task: body, tasks = [], concurrent, onFailure } = task.definition;
  switch (task.links.kind) {
    case 'command':
      return runCommand(task);
    case 'group':
      return openGroup(task);
    case 'service':
      return withRetries(task, () => serve(task));
    case 'function':
      task.began = true;
      return withRetries(task, (attempt) =>
        callFunction(task, body ?? ((_, self) => self.add(tasks, { concurrent, onFailure })), task.stopper, attempt),
      );
  }
}

/** The run keeps its own time and retries, so that waiting for approval or a slot is neither counted nor repeated. */
async function runCommand(task: Performance): Promise<Ending> {
  const { run, options, timeout, retry, hold } = task.definition;
  const own = { ...options, ...(timeout && { timeout }), ...(retry && { retry }), ...(hold && { hold }) };
  const { error, attempts } = await task.run(run, own, task.stopper);
  task.began = attempts > 0;
  return error && { error };
}

async function openGroup(task: Performance): Promise<Ending> {
  const { id, definition, services } = task;
  let timedOut: Failure | undefined;
  const expire = (): void => {
    timedOut = { code: 'TIMEOUT', message: `The tasks took over ${definition.timeout} ms.` };
    services.store.dispatch({ type: 'CANCEL_TASKS', payload: { id } });
  };
  const timer = definition.timeout ? setTimeout(expire, definition.timeout) : undefined;
  const drained = (task.drained = defer());
  task.began = true;
  services.store.dispatch({ type: 'TASK_OPENED', payload: { id } });
  const verdict = await drained.promise;
  clearTimeout(timer);
  const error = timedOut ?? { succeeded: undefined, failed: MEMBER_FAILED, cancelled: TASK_CANCELLED }[verdict];
  return error && { error };
}

async function withRetries(task: Performance, attempt: (count: number) => Promise<Ending>): Promise<Ending> {
  for (let retries = 0; ; retries++) {
    const ending = await attempt(retries + 1);
    const error = ending && 'error' in ending ? ending.error : undefined;
    const delay = error && error.code !== 'CANCELLED' ? retryDelay(task.definition.retry, retries) : undefined;
    if (delay === undefined || task.wasReady || task.stopper.reason) return ending;
    task.update({ retries: retries + 1 });
    await task.stopper.pause(delay);
    if (task.stopper.reason) return ending;
  }
}

async function rollBack(task: Performance): Promise<void> {
  const { rollback, options: { cwd, env } = {} } = task.definition;
  const body = typeof rollback === 'function' ? rollback : undefined;
  const stopper = (task.rollbackStopper ??= new Stopper());
  if (stopper.reason) return;
  task.update({ rollback: 'running' });
  const ending = await callFunction(
    task,
    body ?? ((_, self) => self.run(rollback as string, { cwd, env })),
    stopper,
    1,
  );
  task.update(
    ending && 'error' in ending ? { rollback: 'failed', rollbackError: ending.error } : { rollback: 'succeeded' },
  );
}
