import { createAction } from '@reduxjs/toolkit';
import type { Failure } from '../../common/errors.js';
import type { RequestCreator } from '../state/creators.js';
import type { Mapping } from './mapping.js';
import type { Command } from './resolve.js';

/** The middleware replaces a payload that it refuses with the reason, so that nothing oversized reaches history. */
export type MapCommandAction = { type: 'MAP_COMMAND'; payload: { command: Command; error?: Failure } };
export type SetMappingsAction = { type: 'SET_MAPPINGS'; payload: Mapping | readonly Mapping[]; error?: Failure };
export type MapperAction = MapCommandAction | SetMappingsAction;

/**
 * Resolves a command into the state, for `selectPreview`. Nothing runs.
 *
 * @example
 * input.oninput = () => store.dispatch(mapCommand(input.value));
 */
export const mapCommand: RequestCreator<MapCommandAction, [command: Command]> = createAction(
  'MAP_COMMAND',
  (command: Command) => ({ payload: { command } }),
);

/**
 * Swaps the alias table. Invalid mappings change nothing, and `selectMappingsError` says why.
 *
 * @example
 * store.dispatch(setMappings([{ command: 'git', alias: 'g' }]));
 */
export const setMappings: RequestCreator<SetMappingsAction, [mappings: Mapping | readonly Mapping[]]> = createAction(
  'SET_MAPPINGS',
  (payload: Mapping | readonly Mapping[]) => ({ payload }),
);
