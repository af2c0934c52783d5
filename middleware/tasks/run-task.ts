import { toFailure, type Failure } from '../../common/errors.js';
import { retryDelay } from '../../reducers/options/run-options.js';
import { cancelTasks, taskApproved, taskOpened, type TaskEnd } from '../../reducers/tasks/actions.js';
import type { GroupOutcome } from '../../reducers/tasks/schedule-node.js';
import { abortReason, onAbort } from '../async/abort.js';
import { defer } from '../async/deferred.js';
import { GracePeriod } from '../async/grace-period.js';
import { withRetries } from '../async/retry.js';
import type { AnyContext, TaskFunction } from './definition.js';
import { rollbackOptions } from './expand/expanded-task.js';
import { callFunction } from './function.js';
import { resultOf, TASK_CANCELLED, type LiveTask, type WorkResult } from './live-task.js';
import { runOnce } from './run-once.js';
import { serve } from './service/serve.js';
import { SharedStreams } from './service/shared-streams.js';

const MEMBER_FAILED: Failure = { code: 'TASK_FAILED', message: 'One of its tasks failed.' };

/** Takes a task that the scheduler has started through its checks, its work and any rollback. Never rejects. */
export async function runTask(task: LiveTask): Promise<TaskEnd> {
  const { id, definition, signal } = task;
  let result: WorkResult;
  try {
    const { enabled = true, skip } = definition;
    if (enabled !== true && !(await evaluate(task, enabled)) && !signal.aborted) return { id, status: 'disabled' };
    const skipped = skip && (await evaluate(task, skip));
    result = skipped
      ? { status: 'skipped', reason: typeof skipped === 'string' ? skipped : '' }
      : await approveAndWork(task);
  } catch (thrown) {
    result = resultOf(toFailure(thrown, 'APP_ERROR'), false);
  }

  if (result.status === 'succeeded') return { id, status: 'succeeded' };
  if (result.status === 'skipped') return { id, status: 'skipped', ...(result.reason && { reason: result.reason }) };
  if (result.began && definition.rollback) await rollBack(task);
  const { error } = result;
  if (error.code !== 'CANCELLED') return { id, status: 'failed', error };
  return { id, status: 'cancelled', reason: (abortReason(signal) ?? error).message };
}

/** The value of `enabled` or `skip`, which may be a function of the context. A stopped task gets `false`. */
function evaluate({ context, signal }: LiveTask, condition: unknown): unknown {
  if (signal.aborted) return false;
  if (typeof condition !== 'function') return condition;
  return new GracePeriod(signal).waitFor(Promise.resolve((condition as (context: unknown) => unknown)(context)));
}

async function approveAndWork(task: LiveTask): Promise<WorkResult> {
  const { hold, run, onceKey } = task.definition;
  // A task with `run` passes `hold` on to its run, so that one approval UI serves plain runs and tasks.
  const isApproved = !hold || run !== undefined || (await awaitApproval(task));
  if (!isApproved || task.signal.aborted) return resultOf(TASK_CANCELLED, false);
  task.state = { phase: 'running' };
  return onceKey === undefined ? work(task) : runOnce(task, onceKey, () => work(task));
}

async function awaitApproval(task: LiveTask): Promise<boolean> {
  if (task.signal.aborted) return false;
  const approval = defer<boolean>();
  task.state = { phase: 'held', approval };
  onAbort(task.signal, () => approval.resolve(false));
  // The action goes into the buffer before the status changes, so that whoever sees `held` can release it.
  task.services.store.dispatch(taskApproved({ id: task.id }));
  task.update({ status: 'held' });
  return approval.promise;
}

function work(task: LiveTask): Promise<WorkResult> {
  const { task: body, tasks = [], concurrent, onFailure } = task.definition;
  switch (task.links.kind) {
    case 'command':
      return runCommand(task);
    case 'group':
      return openGroup(task);
    case 'service':
      return keepService(task);
    case 'function':
      return retryTask(task, (attempt) =>
        callFunction(task, body ?? ((_, self) => self.add(tasks, { concurrent, onFailure })), task.signal, attempt),
      );
  }
}

/**
 * `timeout` and `retry` are passed on to the run, so that the wait for approval or a slot is neither timed nor
 * repeated.
 */
async function runCommand(task: LiveTask): Promise<WorkResult> {
  const { run, options, timeout, retry, hold } = task.definition;
  const own = { ...options, ...(timeout && { timeout }), ...(retry && { retry }), ...(hold && { hold }) };
  const { error, attempts } = await task.run(run, own, task.signal);
  return resultOf(error, attempts > 0);
}

async function keepService(task: LiveTask): Promise<WorkResult> {
  const streams = new SharedStreams();
  const result = await retryTask(task, () => serve(task, streams));
  const error = await streams.end(task.signal);
  return result.status === 'succeeded' ? resultOf(error, true) : result;
}

async function openGroup(task: LiveTask): Promise<WorkResult> {
  const { id, definition, services } = task;
  let timedOut: Failure | undefined;
  const expire = (): void => {
    timedOut = { code: 'TIMEOUT', message: `The tasks took over ${definition.timeout} ms.` };
    services.store.dispatch(cancelTasks(id));
  };
  const timer = definition.timeout ? setTimeout(expire, definition.timeout) : undefined;
  const drained = defer<GroupOutcome>();
  task.state = { phase: 'open', drained };
  services.store.dispatch(taskOpened({ id }));
  const outcome = await drained.promise;
  clearTimeout(timer);
  return resultOf(
    timedOut ?? { succeeded: undefined, failed: MEMBER_FAILED, cancelled: TASK_CANCELLED }[outcome],
    true,
  );
}

/** The work has begun if any of its attempts did. */
async function retryTask(task: LiveTask, attempt: (number: number) => Promise<WorkResult>): Promise<WorkResult> {
  let began = false;
  const result = await withRetries(attempt, {
    signal: task.signal,
    delayAfter(latest, retries) {
      if (latest.status !== 'failed') return undefined;
      began ||= latest.began;
      const isFinal = latest.error.code === 'CANCELLED' || task.state.phase === 'ready';
      return isFinal ? undefined : retryDelay(task.definition.retry, retries);
    },
    onRetry: (_, retries) => task.update({ retries }),
  });
  return result.status === 'failed' ? { ...result, began } : result;
}

async function rollBack(task: LiveTask): Promise<void> {
  const { rollback } = task.definition;
  const { forcedClose } = task.services;
  if (forcedClose.aborted) return;
  task.state = { phase: 'rollingBack' };
  task.update({ rollback: 'running' });
  const body: TaskFunction<AnyContext> =
    typeof rollback === 'function' ? rollback : (_, self) => self.run(rollback!, rollbackOptions(task.definition));
  const result = await callFunction(task, body, forcedClose, 1);
  task.update(
    result.status === 'failed' ? { rollback: 'failed', rollbackError: result.error } : { rollback: 'succeeded' },
  );
}
