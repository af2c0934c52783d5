// What a pack imports. The host supplies this module, so a pack needs cmdux installed only for its types.
import type { PackCommand, PackCommands } from './packs/context.js';

export type { Collection, PackCommand, PackCommands, PackContext, PackLog, PackStore } from './packs/context.js';

/**
 * Gives a pack's commands their types.
 *
 * @example
 * export default defineCommands({ hello: ({ args, log }) => log.info(`Hello, ${args[0]}`) });
 */
export function defineCommands(commands: PackCommands): PackCommands {
  return commands;
}

/**
 * As `defineCommands`, for one command in a file of its own.
 *
 * @example
 * export const where = defineCommand(({ paths, log }) => log.log(paths.cwd));
 */
export function defineCommand(command: PackCommand): PackCommand {
  return command;
}
