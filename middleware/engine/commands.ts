import type { Preview } from '../../reducers/mapper/preview.js';
import type { Command } from '../../reducers/mapper/resolve.js';
import type { MapAndRunAction } from '../../reducers/runs/actions.js';
import type { RunTasksAction } from '../../reducers/tasks/actions.js';
import type { History } from '../history/journal.js';
import type { ProcessHandle, RunFunction } from '../live/process-handle.js';
import type { TasksHandle } from '../live/tasks-handle.js';
import type { RequiredProgram } from '../requirements/requirements.js';
import type { AnyContext, TaskListInput } from '../tasks/definition.js';
import type { RunTasksOptions } from '../tasks/prepare-list.js';

/**
 * What the middleware adds to a store's `dispatch`: a request for a run or a list returns its handle.
 *
 * @example
 * const useCommandsDispatch = useDispatch.withTypes<CommandsDispatch & Dispatch>();
 */
export interface CommandsDispatch {
  // TypeScript tries a signature with a literal parameter type first. Without `_`, the thunk middleware's signature for
  // any action would win, and hide the handle.
  <Output = string, Json = unknown>(action: MapAndRunAction<Output, Json>, _?: null): ProcessHandle<Output, Json>;
  (action: RunTasksAction, _?: null): TasksHandle;
}

/**
 * What an engine can do. `createCommandsMiddleware` gives the same to an app with its own store.
 *
 * @example
 * const status = (commands: Commands) => commands.run('g s').unwrap();
 */
export interface Commands {
  /** Dispatches `MAP_AND_RUN`, and also takes what an action cannot carry: streams, signals and functions. */
  run: RunFunction;
  /** Dispatches `RUN_TASKS` for a named list, or for tasks that may hold functions. */
  runTasks<Context extends object = AnyContext>(
    this: void,
    tasks: string | TaskListInput<Context>,
    options?: RunTasksOptions<Context>,
  ): TasksHandle<Context>;
  /** A handle to any run that the state holds. Its readers start with the last 1 MB of output. */
  attach(this: void, id: string): ProcessHandle;
  /** What a command would resolve to now. It runs nothing and changes nothing. */
  map(this: void, command: Command): Preview;
  /** Checks for a program, as in `'git >=2.30 <3'`. Rejects with `REQUIREMENT`. */
  require(this: void, requirement: string): Promise<RequiredProgram>;
  /** What has happened, step by step. */
  history: History;
  /** Cancels what is left, lets tasks clean up, and resolves when no child lives. `force` kills all at once. */
  close(this: void, options?: { force?: boolean }): Promise<void>;
}
