import type { Middleware } from '@reduxjs/toolkit';
import { assembleCommands } from '../../middleware/engine/assemble.js';
import type { Commands, CommandsDispatch } from '../../middleware/engine/commands.js';
import type { EngineOptions } from '../../middleware/engine/options.js';
import { makeServable } from '../bridge/host/make-servable.js';
import { renderers } from '../renderers/renderers.js';

/**
 * Makes the middleware that runs commands, for a store that also has `commandsReducer`.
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
  return makeServable(assembleCommands(options, renderers));
}
