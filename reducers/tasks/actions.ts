import { createAction } from '@reduxjs/toolkit';
import type { Failure } from '../../common/errors.js';
import { BATCHED, createMarkedAction, type RequestCreator } from '../state/creators.js';
import type { ListOf, ListSettings, Script, TaskData } from './definition.js';
import type { PlannedTask } from './plan.js';
import type { FinalTaskStatus, ListRequest, Task } from './task.js';

/**
 * A request to run a list.
 *
 * @example
 * const release: RunTasksAction = { type: 'RUN_TASKS', payload: 'release' };
 */
export type RunTasksAction = {
  type: 'RUN_TASKS';
  payload:
    | string
    | readonly (TaskData | Script<TaskData>)[]
    | { tasks: string | ListOf<TaskData>; options?: PlainTasksOptions };
};

/** `RUN_TASKS` as reducers see it. `parent` is the running function that adds these as its subtasks. */
export type PlannedListAction = {
  type: 'RUN_TASKS';
  payload: { plan: PlannedTask[]; request?: ListRequest };
  meta: { id: string; parent?: string };
};

export interface PlainTasksOptions extends ListSettings {
  /** What the functions of a registered list share. */
  context?: Record<string, unknown>;
  /** Words for the list: appended if it is one command, and otherwise placed where `%args%` stands. */
  args?: readonly string[];
}

export type CancelTasksAction = { type: 'CANCEL_TASKS'; payload: { id: string; force?: boolean } };

export type RestartTaskAction = ReturnType<typeof restartTask>;

export type TaskChanges = Partial<Pick<Task, 'title' | 'retries' | 'rollback' | 'rollbackError'>> & {
  status?: 'held';
};

export interface TaskEnd {
  id: string;
  status: FinalTaskStatus;
  reason?: string;
  error?: Failure;
  durationMs?: number;
}

/**
 * Runs a named list, or one made of plain data. Dispatching it returns the list's handle.
 *
 * @example
 * await store.dispatch(runTasks([{ run: 'npm run lint' }, { run: 'npm test' }], { concurrent: true })).unwrap();
 */
export const runTasks: RequestCreator<
  RunTasksAction,
  [nameOrTasks: string | ListOf<TaskData>, options?: PlainTasksOptions]
> = createAction('RUN_TASKS', (tasks: string | ListOf<TaskData>, options?: PlainTasksOptions) => ({
  payload: options ? { tasks, options } : { tasks },
}));

/**
 * Cancels a list, or one task of it. Rollback and clean-up still run.
 *
 * @example
 * store.dispatch(cancelTasks(list.id));
 */
export const cancelTasks: RequestCreator<CancelTasksAction, [id: string]> = createAction(
  'CANCEL_TASKS',
  (id: string) => ({ payload: { id } }),
);

/**
 * Stops a service's command and starts it again. It does nothing to any other task, or to a service that has ended.
 *
 * @example
 * const { id } = await list.ready('api');
 * store.dispatch(restartTask(id));
 */
export const restartTask = createMarkedAction('RESTART_TASK', (id: string) => ({ payload: { id } }));

/**
 * A task's hold has been released. The buffer holds this action until a release names the task.
 *
 * @example
 * startListening({ actionCreator: taskApproved, effect: ({ payload }) => audit(payload.id) });
 */
export const taskApproved = createMarkedAction('TASK_APPROVED', (payload: { id: string }) => ({
  payload,
  meta: { id: payload.id, hold: true as const },
}));

/**
 * A group is neither skipped nor disabled, so its members may start.
 *
 * @example
 * builder.addCase(taskOpened, (state, { payload }) => void state.unfolded.push(payload.id));
 */
export const taskOpened = createMarkedAction('TASK_OPENED', (payload: { id: string }) => ({ payload }));

/**
 * A task's title, retries or rollback changed, or it is now held.
 *
 * @example
 * startListening({ actionCreator: taskUpdated, effect: ({ payload }) => payload.status === 'held' && ask(payload.id) });
 */
export const taskUpdated = createMarkedAction('TASK_UPDATED', (payload: { id: string } & TaskChanges) => ({
  payload,
}));

/**
 * A batch of the lines that a task's function gave as its output.
 *
 * @example
 * startListening({ actionCreator: taskOutput, effect: ({ payload }) => log(payload.text) });
 */
export const taskOutput = createMarkedAction(
  'TASK_OUTPUT',
  (payload: { id: string; text: string; skipped?: number }) => ({
    payload,
    meta: BATCHED,
  }),
);

/**
 * A service is up.
 *
 * @example
 * startListening({ actionCreator: taskReady, effect: () => openWindow() });
 */
export const taskReady = createMarkedAction('TASK_READY', (payload: { id: string }) => ({ payload }));

/**
 * A service is down, and starts again in `delay` milliseconds. There is no `error` when `restartTask` asked for it.
 *
 * @example
 * startListening({ actionCreator: taskRestarting, effect: ({ payload }) => log(payload.error?.message) });
 */
export const taskRestarting = createMarkedAction(
  'TASK_RESTARTING',
  (payload: { id: string; delay: number; error?: Failure }) => ({ payload }),
);

/**
 * A task that had started has ended, or a whole list has.
 *
 * @example
 * builder.addMatcher(taskFinished.match, (state) => void state.done++);
 */
export const taskFinished = createMarkedAction('TASK_FINISHED', (payload: TaskEnd) => ({ payload }));
