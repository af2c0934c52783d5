import { isRecord } from '../../common/validation/check.js';
import { badInput } from '../../common/errors.js';
import { Fifo } from '../async/fifo.js';

/**
 * The options of redux-buffer-actions, and one more for discarding.
 *
 * @example
 * createBufferActionsMiddleware({ startBuffered: true, releaseBufferActionType: 'READY', bufferedActionTypes: 'all' });
 */
export interface BufferOptions {
  startBuffered?: boolean;
  startBufferActionType?: string;
  releaseBufferActionType?: string;
  discardBufferActionType?: string;
  bufferedActionTypes?: readonly string[] | 'all';
}

/** `meta.id` lets a release or a discard name an action. With `meta.hold`, it waits until a release does. */
export interface Bufferable {
  type: string;
  payload?: unknown;
  meta?: { id?: string; hold?: boolean } & object;
}

interface HeldAction<Action> {
  action: Action;
  order: number;
  /** A release named it, so it goes even if buffering restarts. */
  named: boolean;
}

/** Holds actions back, and lets them go first in, first out. */
export class ActionBuffer<Action extends Bufferable> {
  readonly #options: BufferOptions;
  readonly #next: (action: Action) => unknown;
  readonly #onDiscard: ((action: Action) => void) | undefined;
  /** Everything that has not gone on yet, in order of arrival. */
  readonly #held = new Set<HeldAction<Action>>();
  readonly #byId = new Map<string, Set<HeldAction<Action>>>();
  readonly #leaving = new Fifo<HeldAction<Action>>();
  #buffering: boolean;
  #draining = false;
  #arrivals = 0;

  constructor(options: BufferOptions, next: (action: Action) => unknown, onDiscard?: (action: Action) => void) {
    this.#options = options;
    this.#next = next;
    this.#onDiscard = onDiscard;
    this.#buffering = options.startBuffered ?? false;
  }

  /** Whether a new action would have to wait. During a release, it waits behind the actions that are still leaving. */
  get isHolding(): boolean {
    return this.#buffering || this.#leaving.size > 0;
  }

  dispatch(action: Action): unknown {
    const { startBufferActionType, releaseBufferActionType, discardBufferActionType } = this.#options;
    switch (action.type) {
      case startBufferActionType ?? 'START_ACTION_BUFFER':
        this.#buffering = true;
        return this.#next(action);
      case releaseBufferActionType ?? 'RELEASE_ACTION_BUFFER':
        return this.#release(action);
      case discardBufferActionType ?? 'DISCARD_ACTION_BUFFER':
        return this.#discard(action);
      default:
        return this.#mustWait(action) ? this.#hold(action) : this.#next(action);
    }
  }

  /** Drops the held actions with this id, without calling `onDiscard`. */
  forget(id: string): void {
    for (const held of this.#find([id])) this.#remove(held);
  }

  #mustWait({ type, meta }: Action): boolean {
    const types = this.#options.bufferedActionTypes ?? [];
    return (types === 'all' || types.includes(type)) && (this.isHolding || meta?.hold === true);
  }

  #hold(action: Action): Action {
    const held = { action, order: this.#arrivals++, named: false };
    const id = action.meta?.id;
    this.#held.add(held);
    if (id !== undefined) this.#byId.set(id, (this.#byId.get(id) ?? new Set()).add(held));
    if (this.#draining && !this.#buffering) this.#leaving.push(held);
    return action;
  }

  #release(control: Action): unknown {
    const ids = idsIn(control);
    if (!ids) this.#buffering = false;
    for (const held of this.#find(ids)) {
      held.named ||= ids !== undefined;
      this.#leaving.push(held);
    }
    if (this.#draining) return this.#next(control);

    // One subscriber that throws must not strand the rest, so the first error waits until all have gone.
    const errors: unknown[] = [];
    const pass = (action: Action): unknown => {
      try {
        return this.#next(action);
      } catch (error) {
        return errors.push(error);
      }
    };
    this.#draining = true;
    const result = pass(control);
    for (let held = this.#leaving.shift(); held; held = this.#leaving.shift()) {
      const mayGo = held.named || !(this.#buffering || held.action.meta?.hold === true);
      if (mayGo && this.#remove(held)) pass(held.action);
    }
    this.#draining = false;
    if (errors.length > 0) throw errors[0];
    return result;
  }

  #discard(control: Action): unknown {
    const discarded = this.#find(idsIn(control));
    for (const held of discarded) this.#remove(held);
    const result = this.#next(control);
    for (const { action } of discarded) this.#onDiscard?.(action);
    return result;
  }

  #find(ids: readonly string[] | undefined): HeldAction<Action>[] {
    if (!ids) return [...this.#held];
    return ids.flatMap((id) => [...(this.#byId.get(id) ?? [])]).sort((one, other) => one.order - other.order);
  }

  #remove(held: HeldAction<Action>): boolean {
    const id = held.action.meta?.id;
    if (id !== undefined && this.#byId.get(id)?.delete(held) && this.#byId.get(id)?.size === 0) this.#byId.delete(id);
    return this.#held.delete(held);
  }
}

/** An app's own release action may carry any payload; only `payload.ids` means something here. */
function idsIn({ type, payload }: Bufferable): readonly string[] | undefined {
  if (!isRecord(payload) || payload.ids === undefined) return undefined;
  if (Array.isArray(payload.ids)) return payload.ids as string[];
  throw badInput(`The ids of ${type} must be an array.`);
}
