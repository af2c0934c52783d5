import type { Failure } from '../../common/errors.js';
import type { Mapping } from '../mapper/mapping.js';
import { createMarkedAction } from '../state/creators.js';
import type { CommandsState, Settings } from '../state/state.js';

/**
 * The engine's first action, which brings its options into the state.
 *
 * @example
 * builder.addCase(engineStarted, (state) => void (state.isReady = true));
 */
export const engineStarted = createMarkedAction(
  'ENGINE_STARTED',
  (payload: { settings: Settings; mappings: Mapping[]; buffering: boolean }) => ({ payload }),
);

/**
 * The store's copy of the state was replaced or missed an action, and the payload takes its place.
 *
 * @example
 * builder.addCase(storeSynced, (state) => void (state.selectedRun = null));
 */
export const storeSynced = createMarkedAction('STORE_SYNCED', (payload: CommandsState) => ({ payload }));

/**
 * A fault that belongs to no run, such as a full disk.
 *
 * @example
 * startListening({ actionCreator: problemReported, effect: ({ payload }) => showBanner(payload.message) });
 */
export const problemReported = createMarkedAction('PROBLEM_REPORTED', (payload: Failure) => ({ payload }));
