import type { Helper } from '../helper/helper.js';
import { Connection } from './connection.js';
import type { RemoteSettings } from './options.js';

interface Waiter {
  onReady: (helper: Helper) => void;
  onFailure: (thrown: unknown) => void;
}

type State =
  | { phase: 'closed' }
  | { phase: 'connecting'; waiters: Set<Waiter>; stopper: AbortController }
  | { phase: 'open'; connection: Connection };

/** Keeps one connection, and makes another when that one has gone. */
export class Connector {
  #state: State = { phase: 'closed' };

  constructor(private readonly settings: RemoteSettings) {}

  /** Calls `onReady` at once if there is a connection. The returned function ends the wait for one. */
  use(onReady: Waiter['onReady'], onFailure: Waiter['onFailure']): () => void {
    const current = this.#state;
    if (current.phase === 'open' && current.connection.isUsable) {
      onReady(current.connection.helper);
      return () => {};
    }
    if (current.phase === 'open') void current.connection.helper.close();
    const attempt = current.phase === 'connecting' ? current : this.#connect();
    const waiter = { onReady, onFailure };
    attempt.waiters.add(waiter);
    return () => {
      attempt.waiters.delete(waiter);
      if (attempt.waiters.size > 0 || this.#state !== attempt) return;
      this.#state = { phase: 'closed' };
      attempt.stopper.abort();
    };
  }

  async closeIdle(): Promise<void> {
    const state = this.#state;
    if (state.phase === 'open' && state.connection.helper.load === 0) await state.connection.helper.close();
  }

  #connect(): State & { phase: 'connecting' } {
    const attempt = { phase: 'connecting' as const, waiters: new Set<Waiter>(), stopper: new AbortController() };
    this.#state = attempt;
    Connection.open(this.settings, attempt.stopper.signal).then(
      (connection) => {
        if (this.#state !== attempt) return void connection.helper.close();
        this.#state = { phase: 'open', connection };
        for (const { onReady } of attempt.waiters) onReady(connection.helper);
      },
      (thrown) => {
        if (this.#state === attempt) this.#state = { phase: 'closed' };
        for (const { onFailure } of attempt.waiters) onFailure(thrown);
      },
    );
    return attempt;
  }
}
