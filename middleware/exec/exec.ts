import { unstartedResult, type RunResult } from '../live/run-handle.js';
import type { Run } from '../../reducers/runs/run.js';
import type { CommandsAction } from '../../reducers/state/actions.js';
import type { CommandsState } from '../../reducers/state/state.js';
import { getItem } from '../../reducers/state/table.js';
import type { Failure } from '../../common/errors.js';
import type { LiveValues } from '../live/live-options.js';
import { Slots } from '../async/slots.js';
import type { Runner } from '../runner/runner.js';
import type { StoreLink } from '../store/store-link.js';
import { onAbort } from '../async/abort.js';
import { endWritables } from './output/byte-sinks.js';
import { perform } from './execute.js';
import { Ticket } from '../live/live-run.js';
import { statusOf } from './build-result.js';

const MAX_PENDING = 100_000;

const CANCELLED: Failure = { code: 'CANCELLED', message: 'The run was cancelled.' };
const DISCARDED: Failure = { code: 'CANCELLED', message: 'The run was discarded while it was held.' };
const CLOSED: Failure = { code: 'CANCELLED', message: 'The engine was closed.' };
const LEFT_RUNNING: Failure = { code: 'INTERRUPTED', message: 'The engine was closed. The detached command runs on.' };
const TOO_MANY: Failure = { code: 'LIMIT', message: '100,000 runs are pending already. Wait for some to end.' };

interface Parts {
  store: StoreLink;
  runner: Runner;
  concurrency: number;
  /** Takes a request out of the buffer. */
  unhold: (id: string) => void;
  /** Resolves to what is missing. Gives no promise for a run that requires nothing. */
  checkRequirements: (run: Run) => Promise<Failure | undefined> | undefined;
}

/** Takes each request from its record to its one `RUN_FINISHED`: through the queue and the runner, or not that far. */
export class Exec {
  readonly #parts: Parts;
  readonly #tickets = new Map<string, Ticket>();
  readonly #slots: Slots<Ticket>;
  #accepts: 'all' | 'tasks' | 'none' = 'all';

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#slots = new Slots(parts.concurrency, (ticket) => this.#start(ticket));
  }

  /** Why one more request cannot be taken. */
  get refusal(): Failure | undefined {
    return this.#tickets.size >= MAX_PENDING ? TOO_MANY : undefined;
  }

  admit(id: string, live: LiveValues): Ticket {
    const ticket = new Ticket(id, live);
    this.#tickets.set(id, ticket);
    return ticket;
  }

  react(action: CommandsAction, state: CommandsState): void {
    if (action.type === 'MAP_AND_RUN') this.#request(getItem(state.runs, action.meta.id)!);
    else if (action.type === 'EXEC_REQUEST') this.#enqueue(action.payload.id);
    else if (action.type === 'CANCEL_RUN') this.#stop(action.payload.id, CANCELLED);
  }

  discard(id: string): void {
    this.#stop(id, DISCARDED);
  }

  /** Lets a service run on outside the concurrency limit. */
  freeSlot(id: string): void {
    const ticket = this.#tickets.get(id);
    if (ticket) this.#slots.free(ticket);
  }

  /** Ends every run, except that tasks can run their clean-up until `cleanedUp`. With `force`, trees get `SIGKILL`. */
  async close(force: boolean, cleanedUp: Promise<void>): Promise<void> {
    this.#accepts = force || this.#accepts === 'none' ? 'none' : 'tasks';
    void this.#stopRefused(force);
    await cleanedUp;
    this.#accepts = 'none';
    await this.#stopRefused(force);
    await this.#parts.runner.close();
  }

  #stopRefused(force: boolean): Promise<unknown> {
    const { runs } = this.#parts.store.state;
    const refused = [...this.#tickets.values()].filter(({ id }) => this.#refuses(getItem(runs, id)));
    for (const ticket of refused) {
      if (ticket.control && ticket.run?.options.detached) ticket.stop(LEFT_RUNNING, { type: 'abandon' });
      else this.#stop(ticket.id, CLOSED, force);
    }
    return Promise.all(refused.map(({ result }) => result.promise));
  }

  /** Nobody is left to release a held run once the engine is closing. */
  #refuses(run: Run | undefined): boolean {
    return this.#accepts === 'tasks'
      ? !(run?.task ?? run?.requiredBy) || run.status === 'held'
      : this.#accepts === 'none';
  }

  #request(run: Run): void {
    const { id, command, options } = run;
    const { store } = this.#parts;
    const ticket = this.#tickets.get(id);
    // It was cancelled on its way through the app's middleware, before it had a record to end.
    if (!ticket) return this.#finish(this.admit(id, {}), unstartedResult(id, command, 'cancelled', CANCELLED));
    ticket.run = run;
    const { cancelSignal } = ticket.live;
    if (run.error) return this.#endUnstarted(ticket, run.error);
    if (this.#refuses(run)) return this.#endUnstarted(ticket, CLOSED);
    if (cancelSignal?.aborted) return this.#endUnstarted(ticket, CANCELLED);
    if (cancelSignal) {
      void ticket.result.promise.then(
        onAbort(cancelSignal, () => store.dispatch({ type: 'CANCEL_RUN', payload: { id } })),
      );
    }
    store.dispatch({ type: 'EXEC_REQUEST', payload: { id, command }, meta: { id, hold: options.hold === true } });
  }

  #enqueue(id: string): void {
    const ticket = this.#tickets.get(id);
    if (ticket?.phase !== 'waiting' || !ticket.run) return;
    const join = (missing?: Failure): void => {
      if (ticket.phase !== 'checking') return;
      if (missing) return this.#endUnstarted(ticket, missing);
      ticket.phase = 'queued';
      this.#slots.add(ticket);
    };
    ticket.phase = 'checking';
    const checked = this.#parts.checkRequirements(ticket.run);
    if (checked) void checked.then(join);
    else join();
  }

  #start(ticket: Ticket): void {
    ticket.phase = 'running';
    void perform(ticket, ticket.run!, this.#parts).then((result) => this.#finish(ticket, result));
  }

  #stop(id: string, reason: Failure, force = false): void {
    const ticket = this.#tickets.get(id);
    if (ticket?.phase === 'running') ticket.stop(reason, { type: 'stop', force });
    else if (ticket) this.#endUnstarted(ticket, reason);
  }

  #endUnstarted(ticket: Ticket, error: Failure): void {
    this.#parts.unhold(ticket.id);
    endWritables(ticket.live).catch(() => {});
    this.#finish(ticket, unstartedResult(ticket.id, ticket.run?.command ?? '', statusOf(error), error));
  }

  #finish(ticket: Ticket, result: RunResult<unknown>): void {
    const { id, status, exitCode, signal, durationMs, error } = result;
    ticket.phase = 'ended';
    this.#tickets.delete(id);
    this.#slots.free(ticket);
    const payload = { id, status, exitCode, signal, durationMs, ...(error && { error }) };
    this.#parts.store.dispatch({ type: 'RUN_FINISHED', payload });
    ticket.result.resolve(result);
  }
}
