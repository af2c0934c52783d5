import { isRecord } from '../../common/validation/check.js';
import { discardBuffer, releaseBuffer, startBuffer, type BufferAction } from '../buffer/actions.js';
import { engineStarted, problemReported, storeSynced } from '../engine/actions.js';
import { mapCommand, setMappings, type MapperAction } from '../mapper/actions.js';
import { setPolicy } from '../policy/actions.js';
import {
  cancelRun,
  execRequest,
  mapAndRun,
  runFinished,
  runOutput,
  runResized,
  runRetrying,
  runStarted,
  type CancelRunAction,
  type StampedRunAction,
} from '../runs/actions.js';
import {
  cancelTasks,
  restartTask,
  runTasks,
  taskApproved,
  taskFinished,
  taskOpened,
  taskOutput,
  taskReady,
  taskRestarting,
  taskUpdated,
  type CancelTasksAction,
  type PlannedListAction,
} from '../tasks/actions.js';
import { engineOf, type Stamp } from './creators.js';

/** The actions that an app dispatches. Their types are reserved: any action with one of them is ours. */
const REQUESTS = [
  mapAndRun,
  mapCommand,
  setMappings,
  startBuffer,
  releaseBuffer,
  discardBuffer,
  cancelRun,
  runTasks,
  cancelTasks,
];

/** Requests whose types an app may have used before cmdux did. These are ours only when our creator made them. */
const MARKED_REQUESTS = [setPolicy, restartTask];

/** The actions that only an engine dispatches. */
const LIFECYCLE = [
  engineStarted,
  storeSynced,
  problemReported,
  execRequest,
  runStarted,
  runOutput,
  runResized,
  runRetrying,
  runFinished,
  taskApproved,
  taskOpened,
  taskUpdated,
  taskOutput,
  taskReady,
  taskRestarting,
  taskFinished,
];

export type LifecycleAction = ReturnType<(typeof LIFECYCLE)[number]>;

/** Any action of ours, as intake leaves it. */
export type CheckedAction =
  | LifecycleAction
  | ReturnType<(typeof MARKED_REQUESTS)[number]>
  | MapperAction
  | BufferAction
  | StampedRunAction
  | CancelRunAction
  | PlannedListAction
  | CancelTasksAction;

/**
 * Any action of ours, as reducers and history see it. `meta.at` is the time in milliseconds since 1970.
 *
 * @example
 * const audit = (action: CommandsAction) => action.type === 'RUN_FINISHED' && log(action.payload.status);
 */
export type CommandsAction = CheckedAction & { meta: Stamp };

const REQUEST_TYPES = new Set<string>(REQUESTS.map(({ type }) => type));
const LIFECYCLE_TYPES = new Set<string>(LIFECYCLE.map(({ type }) => type));

export function isRequest(action: { type: string }): boolean {
  return REQUEST_TYPES.has(action.type) || MARKED_REQUESTS.some(({ match }) => match(action));
}

/** A request, or a lifecycle action that an engine made: the one named, or else any. */
export function isCommandsAction(action: unknown, engine?: string): action is CheckedAction {
  if (!hasType(action)) return false;
  if (!LIFECYCLE_TYPES.has(action.type)) return isRequest(action);
  return engine === undefined ? Boolean(engineOf(action)) : engineOf(action) === engine;
}

/** Whether an action has the type, payload and time of a lifecycle action, but names no engine. */
export function isUnmarkedLifecycleAction(action: { type: string; payload?: unknown; meta?: unknown }): boolean {
  const { type, payload, meta } = action;
  const hasOnlyTime = isRecord(meta) && typeof meta.at === 'number' && meta.cmdux === undefined;
  return hasOnlyTime && LIFECYCLE_TYPES.has(type) && isRecord(payload);
}

/** Looser than the toolkit's `isAction`, so that a request that is an instance of a class is still checked. */
function hasType(action: unknown): action is { type: string } {
  return typeof action === 'object' && action !== null && 'type' in action;
}
