import type { Preview } from '../../reducers/mapper/actions.js';
import type { Command } from '../../reducers/mapper/resolve.js';
import type { MapAndRunAction } from '../../reducers/runs/actions.js';
import type { OutputOf, Shape } from '../../reducers/runs/handle.js';
import type { ProcessHandle } from '../exec/handle.js';
import type { LiveRunOptions } from '../intake/live-options.js';
import type { RequiredProgram } from '../requirements/requirements.js';

/** What the middleware adds to a store's `dispatch`. */
export interface CommandsDispatch {
  <Output = string>(action: MapAndRunAction<Output>): ProcessHandle<Output>;
}

/**
 * What an engine can do. `createCommandsMiddleware` gives the same to an app with its own store.
 *
 * @example
 * const status = (commands: Commands) => commands.run('g s').unwrap();
 */
export interface Commands {
  /** Dispatches `MAP_AND_RUN`, and also takes what an action cannot carry: streams, signals and functions. */
  run<Lines extends boolean = false, Encoding extends string = 'utf8'>(
    this: void,
    command: Command,
    options?: LiveRunOptions & Shape<Lines, Encoding>,
  ): ProcessHandle<OutputOf<Lines, Encoding>>;
  /** What a command would resolve to now. It runs nothing and changes nothing. */
  map(this: void, command: Command): Preview;
  /** Checks for a program, as in `'git >=2.30 <3'`. Rejects with `REQUIREMENT`. */
  require(this: void, requirement: string): Promise<RequiredProgram>;
  /** Cancels what is left, and resolves when no child lives. With `force`, they get `SIGKILL` at once. */
  close(this: void, options?: { force?: boolean }): Promise<void>;
}
