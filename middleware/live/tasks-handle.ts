import type { Handle } from './run-handle.js';
import type { FinalStatus } from '../../reducers/runs/run.js';
import type { Failure } from '../../common/errors.js';
import type { Task } from '../../reducers/tasks/task.js';

/** One task in a report. `id` is the one that its definition gave, if it gave one. */
export interface TaskResult extends Pick<Task, 'id' | 'title' | 'status' | 'reason' | 'error' | 'runId'> {
  rollback?: Task['rollback'];
  rollbackError?: Failure;
  durationMs?: number;
  tasks?: TaskResult[];
}

/**
 * How a list ended. Unless it succeeded, `error.message` names every failure.
 *
 * @example
 * const { status, context, tasks } = await engine.runTasks('release');
 */
export interface TaskReport<Context = Record<string, unknown>> {
  id: string;
  /** `interrupted` only over the bridge, when the connection closes first. */
  status: FinalStatus;
  context: Context;
  tasks: TaskResult[];
  error?: Failure;
}

/**
 * What running a list returns.
 *
 * @example
 * const release = engine.runTasks('release');
 * stopButton.onclick = () => release.cancel();
 */
export interface TasksHandle<Context = Record<string, unknown>> extends Handle<TaskReport<Context>> {
  /** Resolves to the record of the service with this `id` or title once it is up. Rejects if it never will be. */
  ready(name: string): Promise<Task>;
}
