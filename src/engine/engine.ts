import { configureStore, lruMemoize, type Dispatch, type Store, type StoreEnhancer } from '@reduxjs/toolkit';
import { assembleCommands } from '../../middleware/engine/assemble.js';
import type { Commands, CommandsDispatch } from '../../middleware/engine/commands.js';
import { internalsOf } from '../../middleware/engine/internals.js';
import type { EngineOptions } from '../../middleware/engine/options.js';
import { devToolsOptions } from '../../reducers/state/dev-tools.js';
import { commandsReducer } from '../../reducers/state/reducer.js';
import type { CommandsState } from '../../reducers/state/state.js';
import { makeServable } from '../bridge/host/make-servable.js';
import { renderers } from '../renderers/renderers.js';

/**
 * A store that runs commands, and the controls beside it.
 *
 * @example
 * const { store, run, close }: Engine = createEngine();
 */
export interface Engine extends Commands {
  store: Omit<Store<{ commands: CommandsState }>, 'dispatch'> & { dispatch: CommandsDispatch & Dispatch };
  dispatch: CommandsDispatch & Dispatch;
}

/**
 * Makes a store with `commandsReducer` and the commands middleware. `enhancers` is for tools such as Redux DevTools.
 *
 * @example
 * const engine = createEngine({ mappings: [{ command: 'git', alias: 'g' }] });
 * const { stdout } = await engine.dispatch(mapAndRun('g status'));
 * await engine.close();
 */
export function createEngine({
  enhancers = [],
  ...options
}: EngineOptions & { enhancers?: StoreEnhancer[] } = {}): Engine {
  // The middleware reduces each action on its live state just before the store does, so the two can share the work.
  const reducer = lruMemoize(commandsReducer);
  const { middleware, ...commands } = makeServable(assembleCommands(options, renderers, reducer));
  // Subscribers hear of output later, outside any dispatch, where what they throw would end the process.
  const queueNotification = (notify: () => void): void =>
    void Promise.resolve().then(notify).catch(internalsOf(commands).reportThrown);
  const store = configureStore({
    reducer: { commands: reducer },
    devTools: devToolsOptions,
    middleware: (getDefault) =>
      getDefault({
        // A pause of the garbage collector is enough to make a check print that it was slow.
        immutableCheck: { warnAfter: Infinity },
        // This state is made from checked actions alone, and walking it costs more as it grows.
        serializableCheck: { warnAfter: Infinity, ignoreState: true },
      }).concat(middleware),
    enhancers: (getDefault) => getDefault({ autoBatch: { type: 'callback', queueNotification } }).concat(enhancers),
  });
  // Any action starts the middleware, and so the mappings are in the state before anyone reads it.
  store.dispatch({ type: '@@cmdux/init' });
  return { ...commands, store, dispatch: store.dispatch };
}
