import type { MiddlewareAPI } from '@reduxjs/toolkit';
import { badInput } from '../../common/errors.js';
import type { StoredState } from '../../reducers/engine/merge-stored-state.js';
import type { CheckedAction, CommandsAction } from '../../reducers/state/actions.js';
import { findState } from '../../reducers/state/find-state.js';
import type { WithSpareMeta } from '../../reducers/state/reducer.js';
import { initialState, type CommandsState } from '../../reducers/state/state.js';
import { Fifo } from '../async/fifo.js';

/** Set on a store's `getState`. It is registered, so that two bundled copies of cmdux see each other's. */
const HAS_ENGINE = Symbol.for('cmdux.hasEngine');

/**
 * An app's reducer may also throw at `STORE_SYNCED` or `PROBLEM_REPORTED`. After this many tries, syncing waits for
 * another action.
 */
const MAX_SYNCS_IN_A_ROW = 3;

/**
 * The app's store, as our middleware sees it. It hands actions on in order, and notices when the store's copy of our
 * state is no longer the engine's.
 *
 * It judges only as an action passes through, since a middleware cannot subscribe. While DevTools shows the past, the
 * store's copy is behind and no action moves it on, which must not be taken for a fault.
 */
export class AppStore {
  /** The rest of the middleware chain, after ours. */
  next: (action: unknown) => unknown;
  readonly #api: MiddlewareAPI;
  readonly #engineId: string;
  readonly #onThrow: (thrown: unknown, action: CommandsAction) => void;
  readonly #unforwarded = new Fifo<CommandsAction>();
  /** Set while one of our actions is on its way to the reducers. */
  #rootBeforeForward: unknown;
  /** Set while one of the app's own actions is on its way to the reducers. */
  #stateBeforePass: CommandsState | undefined;
  #lastForwardedStep = 0;
  #isOutOfStep = false;
  /** Set once the store has missed an action, in case a later middleware replaces `meta`. */
  #sendsSpareMeta = false;
  #syncsLeft = MAX_SYNCS_IN_A_ROW;
  /** Tells a state that was reset from one that our first action never reached. */
  #hasHeldOurState = false;
  #isMounting = false;

  constructor(
    api: MiddlewareAPI,
    next: (action: unknown) => unknown,
    engineId: string,
    onThrow: (thrown: unknown, action: CommandsAction) => void,
  ) {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- Every middleware of a store gets this same function.
    const { getState } = api;
    if (HAS_ENGINE in getState) {
      throw badInput('This store has a cmdux middleware already, and a second would run each command twice. Use one.');
    }
    Object.defineProperty(getState, HAS_ENGINE, { value: true });
    this.#api = api;
    this.next = next;
    this.#engineId = engineId;
    this.#onThrow = onThrow;
  }

  get root(): object {
    return this.#api.getState() as object;
  }

  hasApi(api: MiddlewareAPI): boolean {
    return api === this.#api;
  }

  /** Starts an action at the top of the store's middleware chain. */
  dispatch(action: CheckedAction): void {
    this.#api.dispatch(action);
  }

  /** A reducer from `combineSlices().inject` has no state until the next action, so this sends one if ours is missing. */
  mountInjectedReducer(): void {
    if (this.#isMounting || findState(this.root)) return;
    this.#isMounting = true;
    try {
      this.next({ type: '@@cmdux/INIT' });
    } finally {
      this.#isMounting = false;
    }
  }

  /** Hands on one of the app's own actions. Its root reducer may answer by replacing our state. */
  passOn(action: unknown): unknown {
    const outer = this.#stateBeforePass;
    const { root } = this;
    const before = (this.#stateBeforePass = this.#state);
    try {
      return this.next(action);
    } finally {
      this.#checkForReplacement();
      this.#checkForEarlierChange(root, before);
      this.#stateBeforePass = outer && this.#state;
    }
  }

  /**
   * Hands on one of our actions. If a later middleware dispatches before it calls `next`, the actions that this causes
   * are queued, so that reducers get ours in order.
   */
  forward(action: CommandsAction): void {
    const outer = this.#rootBeforeForward;
    this.#unforwarded.push(action);
    if (outer === this.root) return;
    for (let each = this.#unforwarded.shift(); each; each = this.#unforwarded.shift()) {
      this.#rootBeforeForward = this.root;
      this.#forwardOne(each);
    }
    this.#rootBeforeForward = outer;
  }

  /** The store's copy of our state, if it has fallen out of step since the last call. */
  takeOutOfStepState(): StoredState | undefined {
    // A subscriber hears of a replaced state before `passOn` returns, and may dispatch a request at once.
    this.#checkForReplacement();
    if (!this.#isOutOfStep) return undefined;
    this.#isOutOfStep = false;
    if (this.#syncsLeft-- <= 0) return undefined;
    const state = this.#state;
    return { state, wasReset: state.engine === null && this.#hasHeldOurState };
  }

  /** A root reducer that returns `{}` has reset our state too. */
  get #state(): CommandsState {
    return findState(this.root) ?? initialState;
  }

  #forwardOne(action: CommandsAction): void {
    const before = this.#state;
    if (action.type !== 'STORE_SYNCED' && action.type !== 'PROBLEM_REPORTED') this.#syncsLeft = MAX_SYNCS_IN_A_ROW;
    const step = action.meta.step!;
    try {
      this.next(this.#sendsSpareMeta ? ({ ...action, cmduxMeta: action.meta } satisfies WithSpareMeta) : action);
      if (!this.#hasTaken(step) && !this.#mayShowPast(step, before)) this.#noteMiss();
    } catch (thrown) {
      // When a subscriber throws, the store has taken the action. When a reducer does, it has not.
      if (!this.#hasTaken(step)) this.#noteMiss();
      this.#onThrow(thrown, action);
    }
    this.#lastForwardedStep = Math.max(this.#lastForwardedStep, step);
    this.#hasHeldOurState ||= this.#state.engine === this.#engineId;
  }

  /** Whether the store has reduced this step, and every one before it. */
  #hasTaken(step: number): boolean {
    const state = this.#state;
    return state.engine === this.#engineId && state.step >= step && !state.hasMissedStep;
  }

  /**
   * Whether DevTools can explain why the store did not take a step: in the past, the state stays as it is or moves to
   * another past step. A store that stays at the step just before was up to date, so a middleware swallowed this one.
   */
  #mayShowPast(step: number, before: CommandsState): boolean {
    const after = this.#state;
    const isOurs = after.engine === this.#engineId;
    if (step === 1 || (isOurs && before.step === step - 1 && after.step === before.step)) return false;
    return (isOurs && after.step < step) || !differ(before, after);
  }

  #noteMiss(): void {
    this.#isOutOfStep = true;
    this.#sendsSpareMeta = true;
  }

  /**
   * Notices what changed our state with no action, such as a skip in DevTools. A skip leaves a missed step, unless it was
   * of the latest. Then the store is only behind, and a change in the app's own state shows that this is not the past.
   */
  #checkForEarlierChange(rootBefore: object, before: CommandsState): void {
    if (this.#lastForwardedStep === 0 || this.#hasTaken(this.#lastForwardedStep)) return;
    const after = this.#state;
    if (!differ(before, after) && (after.hasMissedStep || this.root !== rootBefore)) this.#isOutOfStep = true;
  }

  #checkForReplacement(): void {
    const before = this.#stateBeforePass;
    if (!before) return;
    const after = (this.#stateBeforePass = this.#state);
    const isOurDoing =
      after.engine === this.#engineId && (before.engine !== this.#engineId || after.step > before.step);
    if (isOurDoing || !differ(before, after)) return;
    this.#isOutOfStep = true;
    this.#syncsLeft = MAX_SYNCS_IN_A_ROW;
  }
}

/** Compares field by field, because redux-persist copies the state to add a field of its own. */
function differ(one: CommandsState, other: CommandsState): boolean {
  const fields = Object.keys(initialState) as (keyof CommandsState)[];
  return one !== other && fields.some((field) => one[field] !== other[field]);
}
