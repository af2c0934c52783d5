import { badInput } from '../../common/errors.js';
import { isRecord } from '../../common/validation/check.js';
import { setPolicy } from '../../reducers/policy/actions.js';
import type { CheckedAction } from '../../reducers/state/actions.js';
import { restartTask } from '../../reducers/tasks/actions.js';

/**
 * The actions that the engine has dispatched at the top of the store, until they reach our middleware. An earlier
 * middleware may replace their `meta`, which has their ids and says whose they are. So they are known by their payloads.
 */
export class SentActions {
  readonly #byPayload = new WeakMap<object, { type: string; meta: object }>();
  #hasLostMeta = false;

  add(action: CheckedAction): void {
    const { type, payload, meta } = action as { type: string; payload?: unknown; meta?: object };
    if (meta && isRecord(payload)) this.#byPayload.set(payload, { type, meta });
  }

  /** Gives one of them back the `meta` that it has lost, beside what the app put there. Other actions stay as they are. */
  restoreMeta(action: unknown): unknown {
    if (!isRecord(action) || !isRecord(action.payload)) return action;
    const sent = this.#byPayload.get(action.payload);
    if (!sent || sent.type !== action.type) return action;
    this.#byPayload.delete(action.payload);
    const meta = isRecord(action.meta) ? action.meta : {};
    if (meta === sent.meta || Object.keys(sent.meta).every((key) => key in meta)) return action;
    this.#hasLostMeta = true;
    return { ...action, meta: { ...meta, ...sent.meta } };
  }

  /** The app dispatches these two itself, so their `meta` cannot be restored, and a new policy would go unheeded. */
  refuseUnmarkedRequest(action: unknown): void {
    if (!this.#hasLostMeta || !isRecord(action)) return;
    if (action.type !== setPolicy.type && action.type !== restartTask.type) return;
    throw badInput(
      `A middleware before cmdux's replaces \`meta\`, and ${action.type} needs its \`meta.cmdux\`. ` +
        'Make it keep the fields that are there, as in `meta: { ...action.meta, time }`.',
    );
  }
}
