import { debuglog } from 'node:util';
import type { MiddlewareAPI } from '@reduxjs/toolkit';
import type { CommandsAction, UnstampedAction } from '../../reducers/state/actions.js';
import { commandsReducer } from '../../reducers/state/reducer.js';
import { findKey, initialState, selectCommands, type CommandsState } from '../../reducers/state/state.js';
import { badInput, CmduxError, toFailure, type Failure } from '../../common/errors.js';
import { Fifo } from '../async/fifo.js';

const trace = debuglog('cmdux');

/** Sees each action after it has changed the live state and before the app's store does. */
export type Reaction = (action: CommandsAction, state: CommandsState, before: CommandsState) => void;

interface Connection {
  api: MiddlewareAPI;
  /** The rest of the app's middleware, then its reducers. */
  next: (action: unknown) => unknown;
  /** Our own chain, from its start. */
  handle: (action: UnstampedAction) => unknown;
}

/**
 * Our end of the app's store. It folds the reducer over a live copy of the state, because `getState()` returns the past
 * while DevTools shows it. What reactions dispatch waits in an outbox, and goes out before any other action gets in:
 * so a subscriber that sees a held run can release it at once, and a long chain of reactions needs no stack.
 */
export class StoreLink {
  /** Where the app mounted our reducer. */
  key = 'commands';
  readonly #opening: UnstampedAction;
  readonly #onError: ((error: CmduxError) => void) | undefined;
  readonly #reactions = new Set<Reaction>();
  readonly #outbox = new Fifo<UnstampedAction>();
  readonly #unforwarded = new Fifo<CommandsAction>();
  #stateBeforeForward: unknown;
  #connection?: Connection;
  #state = initialState;
  #started = false;
  #reacting = false;
  /** True from when we hand the store an action until it comes round to us. */
  #expecting = false;

  constructor(opening: UnstampedAction, onError?: (error: CmduxError) => void) {
    this.#opening = opening;
    this.#onError = onError;
  }

  get state(): CommandsState {
    this.start();
    return this.#state;
  }

  connect(connection: Connection): void {
    if (this.#connection) throw badInput('This middleware is in a store already. Create one for each store.');
    this.#connection = connection;
    // Redux forbids dispatching while the store is being built. A missing reducer is thrown again at first use.
    Promise.resolve()
      .then(() => this.start())
      .catch(() => {});
  }

  start(): void {
    if (this.#started) return;
    if (!this.#connection) throw badInput('Add `commands.middleware` to a store first.');
    const root = this.#connection.api.getState() as object;
    this.key = findKey(root);
    this.#state = selectCommands(root);
    this.#started = true;
    this.dispatch(this.#opening);
  }

  react(reaction: Reaction): () => void {
    this.#reactions.add(reaction);
    return () => this.#reactions.delete(reaction);
  }

  /** Takes an action of ours from the store's middleware chain. */
  receive(action: UnstampedAction): unknown {
    const { handle } = this.#connection!;
    if (this.#expecting) {
      this.#expecting = false;
      return handle(action);
    }
    this.#flush();
    const result = handle(action);
    this.#flush();
    return result;
  }

  /** The end of our chain: the live state, the reactions, then the app's store. */
  commit(action: CommandsAction): void {
    if (trace.enabled) trace('%s %j', action.type, summary(action));
    const before = this.#state;
    this.#state = commandsReducer(before, action);
    this.#reacting = true;
    try {
      for (const reaction of this.#reactions) reaction(action, this.#state, before);
    } finally {
      this.#reacting = false;
    }
    this.#forward(action);
  }

  /** Sends an action through the whole store, so that the app's middleware sees it too. Never throws once started. */
  dispatch(action: UnstampedAction): void {
    this.start();
    this.#outbox.push(action);
    this.#flush();
  }

  /** Tells the app of a fault that belongs to no run. */
  report(failure: Failure): void {
    if (this.#state.problems.at(-1)?.message !== failure.message) {
      this.dispatch({ type: 'PROBLEM_REPORTED', payload: failure });
    }
    // On its own turn, so that a handler which throws takes down nothing of ours.
    if (this.#onError) queueMicrotask(() => this.#onError?.(new CmduxError(failure)));
  }

  /** A later middleware may dispatch before it passes an action on. What it causes must not reach the reducer first. */
  #forward(action: CommandsAction): void {
    const { api, next } = this.#connection!;
    const outer = this.#stateBeforeForward;
    this.#unforwarded.push(action);
    if (outer === api.getState()) return;
    for (let each = this.#unforwarded.shift(); each; each = this.#unforwarded.shift()) {
      this.#stateBeforeForward = api.getState();
      try {
        next(each);
      } catch (thrown) {
        this.reportThrown(thrown, each);
      }
    }
    this.#stateBeforeForward = outer;
  }

  #flush(): void {
    if (this.#reacting) return;
    for (let action = this.#outbox.shift(); action; action = this.#outbox.shift()) {
      this.#expecting = true;
      try {
        this.#connection!.api.dispatch(action);
      } catch (thrown) {
        // A middleware before ours threw, and the request would otherwise never end.
        if (this.#expecting) this.receive(action);
        this.reportThrown(thrown, action);
      }
      this.#expecting = false;
    }
  }

  reportThrown(thrown: unknown, during?: UnstampedAction): void {
    if (during?.type === 'PROBLEM_REPORTED') return;
    const { message } = toFailure(thrown, 'APP_ERROR');
    this.report({ code: 'APP_ERROR', message: `A subscriber, reducer or middleware of the app threw: ${message}` });
  }
}

/** Leaves out output and options, which are long and can hold secrets. */
function summary(action: CommandsAction): object {
  const parts: Record<string, unknown> = { ...action.meta, ...('payload' in action && action.payload) };
  const { id, ids, command, status, pids, exitCode, signal, error } = parts;
  return { id, ids, command, status, pids, exitCode, signal, error };
}
