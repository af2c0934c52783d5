import { randomUUID } from 'node:crypto';
import { messageOf, toFailure, type Failure } from '../../../../common/errors.js';
import { realNow, setBackgroundInterval, setRealTimeout } from '../../../async/real-timers.js';
import type { Control, Emit } from '../../guarantees.js';
import type { Job } from '../../runner.js';
import { Conversations } from '../link/conversations.js';
import { Inbox } from '../link/inbox.js';
import { loadLibraries } from '../link/libraries.js';
import { workerMessageSchema, type WorkerMessage } from '../link/messages.js';
import { BEAT_MS, RECONNECT_MS, type QueueSettings } from '../options.js';
import { QueuedJob } from './queued-job.js';
import { TicketQueue } from './ticket-queue.js';

/** How many checks in a row must find a ticket taken, and its job unclaimed, before the job is offered again. */
const MAX_MISSES = 3;

type Link =
  | { phase: 'closed' }
  | { phase: 'connecting'; done: Promise<void> }
  | { phase: 'pausing'; cancel: () => void }
  | { phase: 'open'; inbox: Inbox; tickets: TicketQueue; conversations: Conversations<WorkerMessage> };

/** A job that waits for a worker. */
interface Offer {
  job: QueuedJob;
  /** Of its current ticket. */
  key: string;
  /** Whether that ticket has been sent to Redis. */
  isSent: boolean;
  misses: number;
}

/**
 * Offers jobs to workers. Only the first claim of a job's current ticket gets the job, so a ticket that BullMQ
 * delivers twice, or that Redis restores from disk, runs nothing. For the same reason, a waiting job can always be
 * offered again.
 */
export class QueueHost {
  readonly #settings: QueueSettings;
  /** By key, oldest first. */
  readonly #offers = new Map<string, Offer>();
  #link: Link = { phase: 'closed' };
  #load = 0;
  #lostAt = -Infinity;
  #isChecking = false;

  constructor(settings: QueueSettings) {
    this.#settings = settings;
  }

  start(job: Job, emit: Emit): Control {
    const emitAndCount: Emit = (event) => {
      if (event.type === 'ended') this.#addLoad(-1);
      emit(event);
    };
    const queued = new QueuedJob(job, emitAndCount, () => this.#withdraw(offer));
    const offer: Offer = { job: queued, key: '', isSent: false, misses: 0 };
    this.#addLoad(1);
    this.#offer(offer);
    return (control) => queued.control(control);
  }

  async close(): Promise<void> {
    if (this.#link.phase === 'connecting' && this.#load === 0) await this.#link.done;
    const link = this.#link;
    if (link.phase !== 'open' || this.#load > 0) return;
    this.#link = { phase: 'closed' };
    link.conversations.flush();
    await link.inbox.close();
  }

  #addLoad(change: number): void {
    this.#load += change;
    const link = this.#link;
    if (link.phase === 'open') link.inbox.keepAlive(this.#load > 0);
    if (link.phase !== 'pausing' || this.#load > 0) return;
    link.cancel();
    this.#link = { phase: 'closed' };
  }

  #offer(offer: Offer): void {
    const link = this.#link;
    this.#withdraw(offer);
    const key = randomUUID();
    offer.key = key;
    offer.isSent = link.phase === 'open';
    offer.misses = 0;
    this.#offers.set(key, offer);
    if (link.phase === 'closed') this.#connect();
    if (link.phase !== 'open') return;
    link.tickets.add(key).catch((thrown) => {
      // Without a connection, the job is offered again on the next one.
      if (!link.inbox.isOpen) return;
      this.#offers.get(key)?.job.fail({ code: 'RUNNER_LOST', message: `Redis refused the job: ${messageOf(thrown)}` });
    });
  }

  #withdraw({ key, isSent }: Offer): void {
    if (this.#offers.delete(key) && isSent && this.#link.phase === 'open') this.#link.tickets.remove(key);
  }

  #connect(): void {
    const done = this.#open().catch((thrown) => this.#retryOrFail(toFailure(thrown, 'RUNNER_LOST')));
    this.#link = { phase: 'connecting', done };
  }

  async #open(): Promise<void> {
    const { queue, maxSilence } = this.#settings;
    const libraries = await loadLibraries();
    const inbox = await Inbox.open(libraries, this.#settings);
    const tickets = new TicketQueue(libraries, inbox, queue);
    const conversations = new Conversations(inbox, {
      peerName: 'worker',
      schema: workerMessageSchema,
      maxSilence,
      onCall: (peer, key) => {
        const job = this.#offers.get(key)?.job;
        const conversation = job && conversations.open(peer, key, job);
        if (!conversation) return;
        this.#offers.delete(key);
        job.answer(conversation);
      },
    });
    const link: Link = { phase: 'open', inbox, tickets, conversations };
    const stopChecking = setBackgroundInterval(() => void this.#checkTickets(tickets), BEAT_MS);
    void inbox.lost.then((failure) => {
      stopChecking();
      if (this.#link !== link) return;
      this.#lostAt = realNow();
      this.#retryOrFail(failure);
    });
    this.#link = link;
    inbox.keepAlive(this.#load > 0);
    for (const offer of [...this.#offers.values()]) this.#offer(offer);
  }

  /** Waiting jobs outlast a restart of Redis. A server that was never reached is more likely a mistake. */
  #retryOrFail(failure: Failure): void {
    this.#link = { phase: 'closed' };
    if (realNow() - this.#lostAt >= this.#settings.maxSilence) {
      for (const { job } of this.#offers.values()) job.fail(failure);
    } else if (this.#offers.size > 0) {
      this.#link = { phase: 'pausing', cancel: setRealTimeout(() => this.#connect(), RECONNECT_MS) };
    }
  }

  /** Finds tickets that were deleted, or taken by a worker that died before its claim. Workers take the oldest first. */
  async #checkTickets(tickets: TicketQueue): Promise<void> {
    if (this.#isChecking) return;
    this.#isChecking = true;
    for (const [key, offer] of this.#offers) {
      if (await tickets.isWaiting(key).catch(() => true)) break;
      if (this.#offers.has(key) && ++offer.misses >= MAX_MISSES) this.#offer(offer);
    }
    this.#isChecking = false;
  }
}
