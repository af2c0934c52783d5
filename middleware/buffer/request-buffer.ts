import { execRequest } from '../../reducers/runs/actions.js';
import type { CheckedAction } from '../../reducers/state/actions.js';
import { taskApproved } from '../../reducers/tasks/actions.js';
import type { StoreLink } from '../store/store-link.js';
import { ActionBuffer } from './action-buffer.js';

interface Options {
  startBuffered: boolean;
  /** Gets the id of a held run or task. */
  onDiscard: (id: string) => void;
}

/** The engine's buffer. It holds the two actions that let a run or a task start, and commits the rest at once. */
export function createRequestBuffer(
  store: StoreLink,
  { startBuffered, onDiscard }: Options,
): ActionBuffer<CheckedAction> {
  const buffer = new ActionBuffer<CheckedAction>(
    { startBuffered, bufferedActionTypes: [execRequest.type, taskApproved.type] },
    (action) => store.commit(action),
    (action) => onDiscard((action as ReturnType<typeof execRequest>).meta.id),
  );
  store.react((action) => {
    // A run or a task can be cancelled while it is held.
    if (action.type === 'RUN_FINISHED' || action.type === 'TASK_FINISHED') buffer.forget(action.payload.id);
  });
  return buffer;
}
