import { debuglog } from 'node:util';
import type { MiddlewareAPI } from '@reduxjs/toolkit';
import { badInput, CmduxError, messageOf, type Failure } from '../../common/errors.js';
import { problemReported, storeSynced, type engineStarted } from '../../reducers/engine/actions.js';
import { mergeStoredState, type StoredState } from '../../reducers/engine/merge-stored-state.js';
import { isCommandsAction, isRequest, type CheckedAction, type CommandsAction } from '../../reducers/state/actions.js';
import type { Stamp } from '../../reducers/state/creators.js';
import { findState, pathOfState, selectCommands } from '../../reducers/state/find-state.js';
import type { commandsReducer } from '../../reducers/state/reducer.js';
import { initialState, type CommandsState } from '../../reducers/state/state.js';
import { Fifo } from '../async/fifo.js';
import { inMicrotask } from '../async/microtask.js';
import { AppStore } from './app-store.js';
import { SentActions } from './sent-actions.js';

const trace = debuglog('cmdux');

/** Sees each action after it has changed the live state and before the app's store does. */
export type Reaction = (action: CommandsAction, state: CommandsState, before: CommandsState) => void;

interface Options {
  engineId: string;
  /** `commandsReducer`, or a cache of it that the store shares. */
  reducer: typeof commandsReducer;
  opening: ReturnType<typeof engineStarted>;
  onError?: (error: CmduxError) => void;
}

interface Connection {
  store: AppStore;
  /** The start of our own chain, which ends at `commit`. */
  intake: (action: CheckedAction) => unknown;
}

/**
 * Our end of the app's store. docs/architecture.md follows one action through it.
 *
 * It keeps a live copy of the state, because `getState()` returns the past while DevTools shows it. What the engine
 * dispatches waits in an outbox, which is emptied before any other action gets in. So a subscriber that sees a held run
 * can release it at once, and a long chain of reactions needs no stack.
 */
export class StoreLink {
  /** The keys that lead from the app's root state to ours. */
  path: readonly string[] = [];
  readonly #options: Options;
  readonly #reactions = new Set<Reaction>();
  readonly #outbox = new Fifo<CheckedAction>();
  readonly #sent = new SentActions();
  #connection?: Connection;
  #state = initialState;
  #steps = 0;
  #hasStarted = false;
  /** Tells a middleware that is listed twice from a chain that is built a second time. */
  #isChainBeingBuilt = false;
  #isReacting = false;
  /** True from when we dispatch an action at the top of the store until it reaches our middleware. */
  #isExpecting = false;

  constructor(options: Options) {
    this.#options = options;
  }

  get state(): CommandsState {
    this.start();
    return this.#state;
  }

  /** Joins a store, and returns the function that takes each action from its middleware chain. */
  connect(
    api: MiddlewareAPI,
    next: (action: unknown) => unknown,
    intake: Connection['intake'],
  ): (action: unknown) => unknown {
    const store = this.#openStore(api, next);
    this.#connection = { store, intake };
    this.#isChainBeingBuilt = true;
    // Redux forbids dispatching while the store is being built.
    Promise.resolve()
      .then(() => {
        this.#isChainBeingBuilt = false;
        this.#startIfMounted();
      })
      .catch(() => {});

    return (given) => {
      this.#isChainBeingBuilt = false;
      const action = this.#sent.restoreMeta(given);
      if (isCommandsAction(action, this.#options.engineId)) {
        this.start();
        return this.#receive(action);
      }
      const hasStarted = this.#startIfMounted();
      this.#sent.refuseUnmarkedRequest(action);
      try {
        return hasStarted ? store.passOn(action) : next(action);
      } finally {
        if (this.#startIfMounted()) this.#flush();
      }
    };
  }

  /** Sends the engine's first action, unless that has been done. Throws if the store has no `commandsReducer`. */
  start(): void {
    if (!this.#connection) throw badInput('Add `commands.middleware` to a store first.');
    if (!this.#hasStarted) this.#connection.store.mountInjectedReducer();
    if (this.#hasStarted) return;
    const { root } = this.#connection.store;
    this.path = pathOfState(root);
    this.#state = selectCommands(root);
    this.#hasStarted = true;
    this.dispatch(this.#options.opening);
  }

  /** Returns the function that removes the reaction. */
  react(reaction: Reaction): () => void {
    this.#reactions.add(reaction);
    return () => this.#reactions.delete(reaction);
  }

  /** Sends an action through the whole store, so that the app's middleware sees it too. Never throws once started. */
  dispatch(action: CheckedAction): void {
    this.start();
    this.#outbox.push(isRequest(action) ? action : this.#stamp(action));
    this.#flush();
  }

  /** The end of our chain: the live state, then the reactions, then the app's store. */
  commit(checked: CheckedAction): void {
    const action = this.#stamp(checked);
    action.meta.step = ++this.#steps;
    // The reducer would trust it, and an app may dispatch again an action that it saw.
    if ('cmduxMeta' in action) delete action.cmduxMeta;
    if (trace.enabled) trace('%s %j', action.type, summary(action));
    const before = this.#state;
    const state = (this.#state = this.#options.reducer(before, action));
    const wasReacting = this.#isReacting;
    this.#isReacting = true;
    try {
      for (const reaction of this.#reactions) reaction(action, state, before);
    } finally {
      this.#isReacting = wasReacting;
    }
    this.#connection!.store.forward(action);
  }

  /** Tells the app of a fault that belongs to no run. */
  report(failure: Failure): void {
    if (this.#state.problems.at(-1)?.message !== failure.message) this.dispatch(problemReported(failure));
    const { onError } = this.#options;
    // The handler runs in a microtask, so that it cannot break a dispatch by throwing.
    if (onError) inMicrotask(() => onError(new CmduxError(failure)));
  }

  reportThrown(thrown: unknown, during?: CheckedAction): void {
    if (during?.type === 'PROBLEM_REPORTED') return;
    const message = `A subscriber, reducer or middleware of the app threw: ${messageOf(thrown)}`;
    this.report({ code: 'APP_ERROR', message });
  }

  /** The toolkit's dynamic middleware builds its chain again whenever it grows, and gives us a new `next` each time. */
  #openStore(api: MiddlewareAPI, next: (action: unknown) => unknown): AppStore {
    const store = this.#connection?.store;
    if (!store) return new AppStore(api, next, this.#options.engineId, (...fault) => this.reportThrown(...fault));
    if (this.#isChainBeingBuilt || !store.hasApi(api)) {
      throw badInput('This middleware is in a store already. Create one for each store.');
    }
    store.next = next;
    return store;
  }

  /** An app may add our reducer later, as with `combineSlices().inject`. Until then its own actions must get through. */
  #startIfMounted(): boolean {
    if (!this.#hasStarted && findState(this.#connection!.store.root)) this.start();
    return this.#hasStarted;
  }

  #receive(action: CheckedAction): unknown {
    const { intake } = this.#connection!;
    if (this.#isExpecting) {
      this.#isExpecting = false;
      return intake(action);
    }
    this.#flush();
    const result = intake(action);
    this.#flush();
    return result;
  }

  /** Empties the outbox. Before each action, it brings the store's copy back in step if that is needed. */
  #flush(): void {
    if (this.#isReacting) return;
    const { store } = this.#connection!;
    for (;;) {
      for (let stored; (stored = store.takeOutOfStepState());) this.#sync(stored);
      const action = this.#outbox.shift();
      if (!action) return;
      this.#send(action);
    }
  }

  #send(action: CheckedAction): void {
    this.#isExpecting = true;
    this.#sent.add(action);
    try {
      this.#connection!.store.dispatch(action);
    } catch (thrown) {
      // A middleware before ours threw, and the request would otherwise never end.
      if (this.#isExpecting) this.#receive(action);
      this.reportThrown(thrown, action);
    }
    this.#isExpecting = false;
  }

  /** The action is committed directly. If it went round the app's middleware first, its payload could go stale. */
  #sync(stored: StoredState): void {
    let merged = this.#state;
    let fault: Failure | undefined;
    try {
      merged = mergeStoredState(this.#state, stored, Date.now());
    } catch (thrown) {
      fault = { code: 'BAD_INPUT', message: `The restored state is damaged, and was left out: ${messageOf(thrown)}` };
    }
    this.commit(storeSynced(merged));
    if (fault) this.report(fault);
  }

  #stamp(action: CheckedAction): CommandsAction {
    const stamp: Stamp = { at: Date.now(), cmdux: this.#options.engineId };
    // Not spreads: adding a key after one makes V8 build a new hidden class each time, which takes microseconds.
    return Object.assign({}, action, { meta: Object.assign({}, 'meta' in action && action.meta, stamp) });
  }
}

/** Leaves out output and options, which are long and can hold secrets. */
function summary(action: CommandsAction): object {
  const parts: Record<string, unknown> = { ...action.meta, ...('payload' in action && action.payload) };
  const { id, ids, command, status, pids, exitCode, signal, error } = parts;
  return { id, ids, command, status, pids, exitCode, signal, error };
}
