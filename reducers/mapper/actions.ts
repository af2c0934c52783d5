import type { Failure, Outcome } from '../../common/errors.js';
import type { Mapping } from './mapping.js';
import type { Command, Stage } from './resolve.js';

/** The middleware replaces a payload that it refuses with the reason, so that nothing oversized reaches history. */
export type MapCommandAction = { type: 'MAP_COMMAND'; payload: { command: Command; error?: Failure } };
export type SetMappingsAction = { type: 'SET_MAPPINGS'; payload: Mapping | readonly Mapping[]; error?: Failure };
export type MapperAction = MapCommandAction | SetMappingsAction;

/** What would run for `typed`. `command` is the stages as one line of text. */
export type Preview = { typed: Command } & Outcome<{ command: string; stages: Stage[]; hold: boolean }>;

/**
 * Resolves a command into the state, for `selectPreview`. Nothing runs.
 *
 * @example
 * input.oninput = () => store.dispatch(mapCommand(input.value));
 */
export function mapCommand(command: Command): MapCommandAction {
  return { type: 'MAP_COMMAND', payload: { command } };
}

/**
 * Swaps the alias table. Invalid mappings change nothing, and `selectMappingsError` says why.
 *
 * @example
 * store.dispatch(setMappings([{ command: 'git', alias: 'g' }]));
 */
export function setMappings(mappings: Mapping | readonly Mapping[]): SetMappingsAction {
  return { type: 'SET_MAPPINGS', payload: mappings };
}
