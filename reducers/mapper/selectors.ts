import type { Failure } from '../../common/errors.js';
import { selectCommands } from '../state/find-state.js';
import type { Mapping } from './mapping.js';
import type { Preview } from './preview.js';

/**
 * The alias table in force.
 *
 * @example
 * const aliases = selectMappings(store.getState()).map(({ alias }) => alias);
 */
export function selectMappings(root: object): readonly Mapping[] {
  return selectCommands(root).mappings;
}

/**
 * Why the latest `SET_MAPPINGS` was refused, if it was.
 *
 * @example
 * const message = selectMappingsError(store.getState())?.message;
 */
export function selectMappingsError(root: object): Failure | undefined {
  return selectCommands(root).mappingsError ?? undefined;
}

/**
 * What the latest `MAP_COMMAND` resolved to.
 *
 * @example
 * const preview = selectPreview(store.getState());
 * hint.textContent = preview?.ok ? preview.command : '';
 */
export function selectPreview(root: object): Preview | undefined {
  return selectCommands(root).preview ?? undefined;
}
