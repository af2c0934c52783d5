import type { BufferAction } from '../buffer/actions.js';
import type { MapperAction } from '../mapper/actions.js';
import type { Mapping } from '../mapper/mapping.js';
import type { RunAction } from '../runs/actions.js';
import type { TaskAction } from '../tasks/actions.js';
import type { Failure } from '../../common/errors.js';
import type { Settings } from './state.js';

export type EngineAction =
  | { type: 'ENGINE_STARTED'; payload: { settings: Settings; mappings: Mapping[]; buffering: boolean } }
  | { type: 'PROBLEM_REPORTED'; payload: Failure };

/** Any action of ours, before the middleware stamps it. */
export type UnstampedAction = EngineAction | MapperAction | BufferAction | RunAction | TaskAction;

/**
 * Any action of ours, as reducers and history see it. `meta.at` is the time in milliseconds since 1970.
 *
 * @example
 * const audit = (action: CommandsAction) => action.type === 'RUN_FINISHED' && log(action.payload.status);
 */
export type CommandsAction = UnstampedAction & { meta: { at: number } };

const TYPES = new Set<unknown>(
  Object.keys({
    ENGINE_STARTED: 0,
    PROBLEM_REPORTED: 0,
    MAP_COMMAND: 0,
    SET_MAPPINGS: 0,
    START_ACTION_BUFFER: 0,
    RELEASE_ACTION_BUFFER: 0,
    DISCARD_ACTION_BUFFER: 0,
    MAP_AND_RUN: 0,
    EXEC_REQUEST: 0,
    CANCEL_RUN: 0,
    RUN_STARTED: 0,
    RUN_OUTPUT: 0,
    RUN_RETRYING: 0,
    RUN_FINISHED: 0,
    RUN_TASKS: 0,
    CANCEL_TASKS: 0,
    TASK_APPROVED: 0,
    TASK_OPENED: 0,
    TASK_UPDATED: 0,
    TASK_OUTPUT: 0,
    TASK_READY: 0,
    TASK_FINISHED: 0,
  } satisfies Record<UnstampedAction['type'], 0>),
);

export function hasOurType(action: unknown): action is { type: UnstampedAction['type']; payload?: unknown } {
  return typeof action === 'object' && action !== null && 'type' in action && TYPES.has(action.type);
}
