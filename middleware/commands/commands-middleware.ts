import type { Middleware } from '@reduxjs/toolkit';
import { previewOf } from '../../reducers/mapper/reducer.js';
import { hasOurType, type CommandsAction, type UnstampedAction } from '../../reducers/state/actions.js';
import { ActionBuffer } from '../buffer/action-buffer.js';
import { Exec } from '../exec/exec.js';
import { createIds } from '../intake/ids.js';
import { Intake } from '../intake/intake.js';
import { Requirements } from '../requirements/requirements.js';
import { StoreLink } from '../store/store-link.js';
import type { Commands, CommandsDispatch } from './commands.js';
import { checkOptions, type EngineOptions } from './options.js';

/**
 * Makes the middleware that runs commands, for a store that also has `commandsReducer`. Each action of ours goes
 * through intake, then the buffer, then the live state, where exec reacts to it, and on to the app's reducers.
 *
 * @example
 * const commands = createCommandsMiddleware({ mappings });
 * const store = configureStore({
 *   reducer: { commands: commandsReducer },
 *   middleware: (getDefault) => getDefault().concat(commands.middleware),
 * });
 */
export function createCommandsMiddleware(
  options: EngineOptions = {},
): Commands & { middleware: Middleware<CommandsDispatch> } {
  const { settings, mappings, listeners, concurrency, startBuffered, runner, onError } = checkOptions(options);
  const ids = createIds();
  const store = new StoreLink(
    { type: 'ENGINE_STARTED', payload: { settings, mappings, buffering: startBuffered } },
    onError,
  );
  const buffer = new ActionBuffer<CommandsAction>(
    { startBuffered, bufferedActionTypes: ['EXEC_REQUEST'] },
    (action) => store.commit(action),
    (action) => action.type === 'EXEC_REQUEST' && exec.discard(action.payload.id),
  );
  const exec: Exec = new Exec({
    store,
    runner,
    concurrency,
    unhold: (id) => buffer.forget(id),
    checkRequirements: (run) => requirements.check(run),
  });
  const intake = new Intake({ store, exec, ids, listeners, isHolding: () => buffer.isHolding });
  const requirements = new Requirements(store, (...request) => intake.submit(...request));
  store.react((action, state) => exec.react(action, state));

  const handle = (action: UnstampedAction): unknown => {
    const { stamped, handle } = intake.stamp(action);
    buffer.dispatch(stamped);
    return handle ?? action;
  };

  return {
    middleware: (api) => (next) => {
      store.connect({ api, next, handle });
      return (action) => {
        store.start();
        return hasOurType(action) ? store.receive(action as UnstampedAction) : next(action);
      };
    },
    run: ((command, runOptions) => intake.submit(command, runOptions)) as Commands['run'],
    map: (command) => previewOf(store.state, command),
    require: (requirement) => requirements.require(requirement),
    close: ({ force = false } = {}) => exec.close(force),
  };
}
