import type { Dispatch, Store } from '@reduxjs/toolkit';
import type { Handle, Receipt, RunHandle } from '../../../middleware/live/run-handle.js';
import type { TasksHandle } from '../../../middleware/live/tasks-handle.js';
import type { BufferAction } from '../../../reducers/buffer/actions.js';
import type { CancelRunAction, MapAndRunAction } from '../../../reducers/runs/actions.js';
import type { CancelTasksAction, RestartTaskAction, RunTasksAction } from '../../../reducers/tasks/actions.js';
import type { Port } from '../port.js';
import { openConnection } from './connection.js';
import type { RemoteState } from './mirror-state.js';

export interface RemoteDispatch {
  // For `_`, see `CommandsDispatch`.
  <Output = string, Json = unknown>(action: MapAndRunAction<Output, Json>, _?: null): RunHandle<Output, Json>;
  (action: RunTasksAction, _?: null): TasksHandle;
  /** Settles when the host has done it, or has refused. */
  (action: BufferAction | CancelRunAction | CancelTasksAction | RestartTaskAction, _?: null): Handle<Receipt>;
}

/**
 * A store that mirrors an engine elsewhere. It works with the usual selectors, and with react-redux's `Provider`.
 *
 * @example
 * const useRemoteDispatch = useDispatch.withTypes<RemoteEngine['dispatch']>();
 */
export interface RemoteEngine extends Omit<Store<RemoteState>, 'dispatch'> {
  dispatch: RemoteDispatch & Dispatch;
  /** A handle to any run that the state holds. Its readers start with the last 1 MB of output. */
  attach(this: void, id: string): RunHandle;
  /** Disconnects. What it started runs on, and pending handles settle as `interrupted`. */
  close(): void;
  /** Resolves when either end has closed. */
  closed: Promise<void>;
}

/**
 * Connects to an engine that `serveEngine` serves at the other end of the port, and resolves once its state is here.
 *
 * @example
 * const remote = await connectEngine(port);
 * const { stdout } = await remote.dispatch(mapAndRun('g s'));
 */
export async function connectEngine(port: Port, options?: { timeout?: number }): Promise<RemoteEngine> {
  const { remote, connected } = openConnection(port, options);
  await connected;
  return remote;
}
