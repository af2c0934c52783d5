import type { Failure } from '../../../../common/errors.js';
import { inMicrotask } from '../../../async/microtask.js';
import type { Emit } from '../../guarantees.js';
import type { Job, JobControl, RunnerEvent } from '../../runner.js';
import type { Conversation, Listener } from '../link/conversations.js';
import { encode, type WorkerMessage } from '../link/messages.js';

const WITHDRAWN: Failure = { code: 'CANCELLED', message: 'The run was cancelled before a worker took it.' };

type State =
  | { phase: 'waiting'; early: JobControl[] }
  | { phase: 'called'; early: JobControl[]; conversation: Conversation }
  /** From here on the command may have run, so the job is never offered again. */
  | { phase: 'granted' | 'started'; conversation: Conversation; worker: string }
  | { phase: 'ended' };

/** The host's side of one job, from its ticket to its end. */
export class QueuedJob implements Listener<WorkerMessage> {
  readonly #job: Job;
  readonly #emit: Emit;
  readonly #withdraw: () => void;
  #state: State = { phase: 'waiting', early: [] };

  constructor(job: Job, emit: Emit, withdraw: () => void) {
    this.#job = job;
    this.#emit = emit;
    this.#withdraw = withdraw;
    inMicrotask(() => emit({ type: 'waiting' }));
  }

  control(control: JobControl): void {
    const state = this.#state;
    // These two mean nothing without `ipc` and `detached`.
    if (state.phase === 'ended' || control.type === 'message' || control.type === 'abandon') return;
    if (!('early' in state)) state.conversation.send(encode(control));
    else if (control.type === 'stop' || control.type === 'signal') this.fail(WITHDRAWN);
    else state.early.push(control);
  }

  /** A worker has taken the ticket, and its first message follows. */
  answer(conversation: Conversation): void {
    if (this.#state.phase === 'waiting') this.#state = { ...this.#state, phase: 'called', conversation };
  }

  /** Ends a job that no worker has been given. */
  fail(error: Failure): void {
    this.#withdraw();
    this.#close();
    inMicrotask(() => this.#emit({ type: 'ended', exits: [], error }));
  }

  onMessage(message: WorkerMessage): void {
    const state = this.#state;
    if (state.phase === 'called' && message.type === 'claim') {
      this.#state = { phase: 'granted', conversation: state.conversation, worker: message.worker };
      for (const each of [{ type: 'start' as const, job: this.#job }, ...state.early]) {
        state.conversation.send(encode(each));
      }
    } else if (message.type !== 'claim' && 'worker' in state && this.#isInTurn(message)) {
      if (message.type === 'started') this.#state = { ...state, phase: 'started' };
      if (message.type === 'ended') this.#close();
      this.#emit(message);
    } else {
      this.onLost(`The worker sent "${message.type}" out of turn.`);
    }
  }

  onLost(reason: string): void {
    const state = this.#state;
    const outcome = 'worker' in state ? ` The command may have run, in part or whole, on ${state.worker}.` : '';
    this.#close();
    this.#emit({ type: 'ended', exits: [], error: { code: 'RUNNER_LOST', message: reason + outcome } });
  }

  /** The engine counts on what any runner promises. */
  #isInTurn(event: RunnerEvent): boolean {
    const hasStarted = this.#state.phase === 'started';
    if (event.type === 'started') return !hasStarted;
    if (event.type !== 'ended') return hasStarted || event.type === 'written';
    return event.error !== undefined || (hasStarted && event.exits.length === this.#job.stages.length);
  }

  #close(): void {
    if ('conversation' in this.#state) this.#state.conversation.close();
    this.#state = { phase: 'ended' };
  }
}
