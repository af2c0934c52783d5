import { isAction, type Middleware, type Reducer } from '@reduxjs/toolkit';
import { inMicrotask } from '../../../middleware/async/microtask.js';
import { isRequest } from '../../../reducers/state/actions.js';
import type { CommandsState } from '../../../reducers/state/state.js';
import type { Port } from '../port.js';
import type { RemoteDispatch, RemoteEngine } from './connect-engine.js';
import { openConnection } from './connection.js';

const MIRRORED = 'cmdux/mirrored';

/**
 * An engine elsewhere, as a reducer and a middleware for a page's own store.
 *
 * @example
 * const { reducer, middleware, attach }: Mirror = mirrorEngine(port);
 */
export interface Mirror extends Pick<RemoteEngine, 'attach' | 'close' | 'closed'> {
  /** Goes under any key, in place of `commandsReducer`. */
  reducer: Reducer<CommandsState>;
  /** Sends cmdux's requests to the host, and returns their handles. */
  middleware: Middleware<RemoteDispatch>;
  /** Resolves once the host's state is here, or rejects as `connectEngine` does. */
  connected: Promise<void>;
}

/**
 * Connects as `connectEngine` does, for a page that has a store of its own.
 *
 * @example
 * const mirror = mirrorEngine(port);
 * const store = configureStore({
 *   reducer: { commands: mirror.reducer, todos },
 *   middleware: (getDefault) => getDefault().concat(mirror.middleware),
 * });
 */
export function mirrorEngine(port: Port, options?: { timeout?: number }): Mirror {
  const { remote, connected } = openConnection(port, options);
  const first = remote.getState().commands;
  // A page may watch `selectIsConnected` and never look at the promise.
  connected.catch(() => {});
  return {
    attach: remote.attach,
    close: () => remote.close(),
    closed: remote.closed,
    connected,
    reducer: (state = first, action) => (action.type === MIRRORED ? (action.payload as CommandsState) : state),
    middleware: (api) => {
      const copy = (): void => void api.dispatch({ type: MIRRORED, payload: remote.getState().commands });
      remote.subscribe(copy);
      // The state may have come before the store was made, and Redux forbids dispatching while it is being made.
      inMicrotask(copy);
      return (next) => (action) => (isAction(action) && isRequest(action) ? remote.dispatch(action) : next(action));
    },
  };
}
