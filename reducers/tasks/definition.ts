import type { Command } from '../mapper/resolve.js';
import type { RetryOptions, RunOptions } from '../options/run-options.js';

export type FailurePolicy = 'cancel' | 'finish' | 'continue';
export type RendererName = 'default' | 'verbose' | 'silent';

/** How a list, or a task with `tasks`, runs its members. */
export interface ListSettings {
  /** `true` for all at once, or how many. The default is one after another. */
  concurrent?: boolean | number;
  /** After a failure: stop the others (the default), let them finish but start no more, or go on. Inherited. */
  onFailure?: FailurePolicy;
}

/** How many times in a row a service is restarted, and how long to wait: `delay` ms, times `backoff` after each. */
export interface RestartOptions extends RetryOptions {
  /** The count starts again once the service has been ready for this many milliseconds. The default is 30,000. */
  resetAfter?: number;
}

/** The fields that are the same with and without functions. */
export interface TaskSettings extends ListSettings {
  /** The default is the command, or else the `id`. */
  title?: string;
  /** What other tasks name in `needs`. Unique in the whole list. */
  id?: string;
  needs?: string | readonly string[];
  run?: Command;
  /** Runs the list of this name, once however often it is used. */
  use?: string;
  /** With `use`: the arguments for that list. */
  args?: readonly string[];
  retry?: number | RetryOptions;
  /** Milliseconds for each attempt; for a service, to get ready. */
  timeout?: number;
  /** Its failure is shown, and holds nothing up. */
  allowFailure?: boolean;
  /** Clean-up: it runs after the tasks before it, even when they failed or were cancelled. */
  always?: boolean;
  /** Waits for approval. */
  hold?: boolean;
  /** The live tree prints its output at the end even if it succeeds. The members of a group inherit this. */
  keepOutput?: boolean;
  /** For a service: it stays up, and keeps its list running, until it fails or the list is cancelled. */
  keep?: boolean;
  /** For a service: starts it again when it dies after it was ready. */
  restart?: number | RestartOptions;
}

/**
 * A task made of plain data, which can be dispatched or stand in a config file. It has `run`, `use` or `tasks`.
 *
 * @example
 * const test: TaskData = { title: 'Test', run: 'npm test', needs: 'build', retry: 1 };
 */
export interface TaskData extends TaskSettings {
  /** On a group, they reach all that is inside it. */
  options?: RunOptions;
  tasks?: readonly (TaskData | Script<TaskData>)[];
  /** Makes `run` a service, which is ready when it prints this text, listens on this port or answers this URL. */
  ready?: string | number | { url: string };
  skip?: boolean | string;
  enabled?: boolean;
  /** Runs when the task fails or is cancelled after it began. */
  rollback?: Command;
}

/**
 * A string in place of a task, which runs as an npm script does. It is typed as what a string is, a value with `trim`
 * and with none of a task's fields, so that code which reads a field from every member of a list compiles.
 */
export type Script<Task> = Pick<string, 'trim'> & { [Field in keyof Task]?: undefined };

/** Tasks alone, or with settings of their own. */
export type ListOf<Each extends { options?: unknown }> =
  | readonly (Each | Script<Each>)[]
  | (ListSettings & {
      title?: string;
      description?: string;
      renderer?: RendererName;
      options?: Each['options'];
      tasks: readonly (Each | Script<Each>)[];
    });
