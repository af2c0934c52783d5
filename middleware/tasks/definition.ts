import type { ListOf, ListSettings, Script, TaskSettings } from '../../reducers/tasks/definition.js';
import type { Command } from '../../reducers/mapper/resolve.js';
import type { TaskReport } from '../live/tasks-handle.js';
import type { RunFunction } from '../live/process-handle.js';
import type { LiveRunOptions, RunOptionsInput } from '../live/live-options.js';

type Awaitable<Value> = Value | Promise<Value>;
export type AnyContext = Record<string, unknown>;

/**
 * One task. It has one of `run`, `task`, `use` and `tasks`.
 *
 * @example
 * const publish: TaskDefinition<{ dry: boolean }> = { run: 'npm publish', skip: (context) => context.dry && 'Dry run' };
 */
export interface TaskDefinition<Context = AnyContext> extends TaskSettings {
  /** On a group or a function, they reach every command inside it. */
  options?: LiveRunOptions;
  /** May return a value, a promise, an Observable, a stream or an async iterable. */
  task?: TaskFunction<Context>;
  tasks?: readonly (TaskDefinition<Context> | Script<TaskDefinition>)[];
  /** Makes `run` a service, which is ready when it prints this text, listens on this port or answers this URL. */
  ready?: string | number | RegExp | { url: string };
  /** A string is the reason. */
  skip?: boolean | string | ((context: Context) => Awaitable<unknown>);
  /** A task that is not enabled is also not shown. */
  enabled?: boolean | ((context: Context) => Awaitable<unknown>);
  /** Runs when the task fails or is cancelled after it began. */
  rollback?: Command | TaskFunction<Context>;
}

export type TaskFunction<Context> = (context: Context, task: TaskControls<Context>) => unknown;

/**
 * What a task's function gets besides the context.
 *
 * @example
 * const task = async (context: { sha?: string }, task: TaskControls) => {
 *   task.output = 'Asking git';
 *   context.sha = (await task.run('git rev-parse HEAD').unwrap()).stdout;
 * };
 */
export interface TaskControls<Context = AnyContext> {
  title: string;
  /** Setting it adds a line of output. The latest is shown. */
  output: string;
  /** Aborts on cancel and on timeout. */
  readonly signal: AbortSignal;
  /** Starts at 1. */
  readonly attempt: number;
  /** Runs a command that belongs to this task: it is shown under it, waited for, and cancelled with it. */
  run: RunFunction;
  /** Adds subtasks. The task waits for them and fails with them, whether or not it awaits the promise. */
  add(tasks: readonly (TaskInput<Context> | string)[], settings?: ListSettings): Promise<TaskReport<Context>>;
  /** Makes the task end as `skipped`. Return after calling it. */
  skip(reason?: string): void;
}

/**
 * Tasks, alone or with `title`, `description`, `options`, `renderer`, `concurrent` and `onFailure`.
 *
 * @example
 * const checks: TaskList = { concurrent: true, tasks: [{ run: 'npm run lint' }, { run: 'npm test' }] };
 */
export type TaskList<Context = AnyContext> = ListOf<TaskDefinition<Context>>;

/** What a function takes as a task: a `TaskDefinition` whose options may be written in every way. */
export interface TaskInput<Context = AnyContext> extends Omit<TaskDefinition<Context>, 'options' | 'tasks'> {
  options?: RunOptionsInput;
  tasks?: readonly (TaskInput<Context> | string)[];
}

export type TaskListInput<Context = AnyContext> = ListOf<TaskInput<Context>>;
