import { isRecord } from '../../reducers/validation/check.js';
import { badInput } from '../../reducers/validation/errors.js';
import { Fifo } from '../queues/fifo.js';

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

interface Entry<Action> {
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
  readonly #held = new Set<Entry<Action>>();
  readonly #byId = new Map<string, Set<Entry<Action>>>();
  readonly #leaving = new Fifo<Entry<Action>>();
  #buffering: boolean;
  #draining = false;
  #arrivals = 0;

  constructor(options: BufferOptions, next: (action: Action) => unknown, onDiscard?: (action: Action) => void) {
    this.#options = options;
    this.#next = next;
    this.#onDiscard = onDiscard;
    this.#buffering = options.startBuffered ?? false;
  }

  /** Whether an action that came now would wait. During a release, it goes behind those that came before. */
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

  /** Drops the actions with this id, and tells nobody. */
  forget(id: string): void {
    for (const entry of this.#find([id])) this.#remove(entry);
  }

  #mustWait({ type, meta }: Action): boolean {
    const types = this.#options.bufferedActionTypes ?? [];
    return (types === 'all' || types.includes(type)) && (this.isHolding || meta?.hold === true);
  }

  #hold(action: Action): Action {
    const entry = { action, order: this.#arrivals++, named: false };
    const id = action.meta?.id;
    this.#held.add(entry);
    if (id !== undefined) this.#byId.set(id, (this.#byId.get(id) ?? new Set()).add(entry));
    if (this.#draining && !this.#buffering) this.#leaving.push(entry);
    return action;
  }

  #release(control: Action): unknown {
    const ids = idsIn(control);
    if (!ids) this.#buffering = false;
    for (const entry of this.#find(ids)) {
      entry.named ||= ids !== undefined;
      this.#leaving.push(entry);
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
    for (let entry = this.#leaving.shift(); entry; entry = this.#leaving.shift()) {
      const mayGo = entry.named || !(this.#buffering || entry.action.meta?.hold === true);
      if (mayGo && this.#remove(entry)) pass(entry.action);
    }
    this.#draining = false;
    if (errors.length > 0) throw errors[0];
    return result;
  }

  #discard(control: Action): unknown {
    const discarded = this.#find(idsIn(control));
    for (const entry of discarded) this.#remove(entry);
    const result = this.#next(control);
    for (const { action } of discarded) this.#onDiscard?.(action);
    return result;
  }

  #find(ids: readonly string[] | undefined): Entry<Action>[] {
    if (!ids) return [...this.#held];
    return ids.flatMap((id) => [...(this.#byId.get(id) ?? [])]).sort((one, other) => one.order - other.order);
  }

  #remove(entry: Entry<Action>): boolean {
    const id = entry.action.meta?.id;
    if (id !== undefined && this.#byId.get(id)?.delete(entry) && this.#byId.get(id)?.size === 0) this.#byId.delete(id);
    return this.#held.delete(entry);
  }
}

/** An app's own release action may carry any payload; only `payload.ids` means something here. */
function idsIn({ type, payload }: Bufferable): readonly string[] | undefined {
  if (!isRecord(payload) || payload.ids === undefined) return undefined;
  if (Array.isArray(payload.ids)) return payload.ids as string[];
  throw badInput(`The ids of ${type} must be an array.`);
}
