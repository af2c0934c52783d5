import { badInput } from '../../common/errors.js';
import { isRecord } from '../../common/validation/check.js';
import type { ReleaseBufferAction } from '../../reducers/buffer/actions.js';
import { checkMappings } from '../../reducers/mapper/mapping.js';
import { checkPolicy } from '../../reducers/policy/policy.js';
import type { RunStamp, StampedRunAction } from '../../reducers/runs/actions.js';
import type { CheckedAction } from '../../reducers/state/actions.js';
import type { ActionBuffer } from '../buffer/action-buffer.js';
import { checkRequest, refuseLiveValues } from '../live/check-request.js';
import type { LiveRuns } from '../live/live-runs.js';
import type { StoreLink } from '../store/store-link.js';
import type { Tasks } from '../tasks/tasks.js';

interface Parts {
  store: StoreLink;
  runs: LiveRuns;
  tasks: Tasks;
  buffer: ActionBuffer<CheckedAction>;
}

/** The action to pass on, and what its dispatch returns if that is not the action. */
interface Accepted {
  action: CheckedAction;
  handle?: unknown;
}

/**
 * The first stop of every action of ours. It passes the action to the buffer as checked, plain data, and gives a
 * request for a run or a list its id and its handle.
 */
export function createIntake(parts: Parts): (action: CheckedAction) => unknown {
  return (given) => {
    const { action, handle } = accept(given, parts);
    parts.buffer.dispatch(action);
    return handle ?? given;
  };
}

/** The payload of a request is typed as it should be, but may be anything. */
function accept(action: CheckedAction, parts: Parts): Accepted {
  switch (action.type) {
    case 'MAP_AND_RUN':
      return acceptRun(action, parts);
    case 'RUN_TASKS':
      return parts.tasks.accept(action.payload, action.meta?.id);
    case 'MAP_COMMAND': {
      const { request, error } = checkRequest(action.payload);
      return { action: { ...action, payload: { command: request.command, ...(error && { error }) } } };
    }
    case 'SET_MAPPINGS': {
      const checked = checkMappings(action.payload);
      const { error, ...rest } = action;
      if (checked.ok) return { action: { ...rest, payload: checked.mappings } };
      parts.store.report(checked.error);
      return { action: { ...rest, payload: [], error: checked.error } };
    }
    case 'SET_POLICY':
      return { action: { ...action, payload: checkPolicy(action.payload) } };
    case 'RESTART_TASK':
    case 'CANCEL_TASKS':
    case 'CANCEL_RUN':
      if (typeof action.payload?.id === 'string') return { action };
      throw badInput(`${action.type} needs a payload of { id: string }.`);
    case 'START_ACTION_BUFFER':
    case 'RELEASE_ACTION_BUFFER':
    case 'DISCARD_ACTION_BUFFER': {
      // A toolkit creator leaves `payload: undefined`, which would not come back the same from JSON.
      const { payload, ...rest } = action as ReleaseBufferAction;
      return { action: payload === undefined ? rest : action };
    }
    default:
      return { action };
  }
}

function acceptRun(given: StampedRunAction, { runs, buffer }: Parts): Accepted {
  // An app's own `meta` is kept, except for the fields that only cmdux may set.
  const { waits, error, stages, unaliased, links, ...appMeta } = isRecord(given.meta) ? given.meta : ({} as RunStamp);
  const { action, handle } = runs.takeSubmitted(appMeta.id)
    ? { action: given, handle: undefined }
    : runs.open(refuseLiveValues(checkRequest(given.payload)));
  const meta: RunStamp = Object.assign(appMeta, action.meta);
  if (buffer.isHolding) meta.waits = true;
  return { action: { ...action, meta }, handle };
}
