import type { Failure } from '../../common/errors.js';
import type { ListOf, ListSettings, TaskData } from './definition.js';
import type { PlannedTask } from './plan.js';
import type { FinalTaskStatus, Task } from './task.js';

/** An interface for the same reason as `MapAndRunAction`. */
export interface RunTasksAction {
  type: 'RUN_TASKS';
  payload: string | readonly TaskData[] | { tasks: string | ListOf<TaskData>; options?: PlainTasksOptions };
}

export interface PlainTasksOptions extends ListSettings {
  /** What the functions of a registered list share. */
  context?: Record<string, unknown>;
}

export type CancelTasksAction = { type: 'CANCEL_TASKS'; payload: { id: string; force?: boolean } };

export type TaskChanges = Partial<Pick<Task, 'title' | 'retries' | 'rollback' | 'rollbackError'>> & {
  status?: 'held';
};

export interface TaskEnd {
  id: string;
  status: FinalTaskStatus;
  reason?: string;
  error?: Failure;
}

export type TaskAction =
  /** `parent` is the running function that adds these as its subtasks. */
  | { type: 'RUN_TASKS'; payload: { plan: PlannedTask[] }; meta: { id: string; parent?: string } }
  | CancelTasksAction
  /** The buffer holds this until a release names the task. */
  | { type: 'TASK_APPROVED'; payload: { id: string }; meta: { id: string; hold: true } }
  /** A group is neither skipped nor disabled, so its members may start. */
  | { type: 'TASK_OPENED'; payload: { id: string } }
  | { type: 'TASK_UPDATED'; payload: { id: string } & TaskChanges }
  | { type: 'TASK_OUTPUT'; payload: { id: string; text: string; skipped?: number }; meta: object }
  | { type: 'TASK_READY'; payload: { id: string } }
  | { type: 'TASK_FINISHED'; payload: TaskEnd };

/**
 * Runs a named list, or one made of plain data. Dispatching it returns the list's handle.
 *
 * @example
 * await store.dispatch(runTasks([{ run: 'npm run lint' }, { run: 'npm test' }], { concurrent: true })).unwrap();
 */
export function runTasks(nameOrTasks: string | ListOf<TaskData>, options?: PlainTasksOptions): RunTasksAction {
  return { type: 'RUN_TASKS', payload: options ? { tasks: nameOrTasks, options } : { tasks: nameOrTasks } };
}

/**
 * Cancels a list, or one task of it. Rollback and clean-up still run.
 *
 * @example
 * store.dispatch(cancelTasks(list.id));
 */
export function cancelTasks(id: string): CancelTasksAction {
  return { type: 'CANCEL_TASKS', payload: { id } };
}
