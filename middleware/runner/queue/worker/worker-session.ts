import type { Worker } from 'bullmq';
import { CmduxError, messageOf, toFailure, type Failure } from '../../../../common/errors.js';
import { parseOrThrow } from '../../../../common/validation/check.js';
import { Conversations } from '../link/conversations.js';
import { ticketSchema } from '../link/envelope.js';
import { Inbox } from '../link/inbox.js';
import { loadLibraries, type Libraries } from '../link/libraries.js';
import { hostMessageSchema, type HostMessage } from '../link/messages.js';
import type { QueueSettings } from '../options.js';
import { serveTicket, type Serving, type WorkerParts } from './serve-ticket.js';

export type SessionSettings = QueueSettings & WorkerParts & { concurrency: number };

const BULLMQ_OPTIONS = {
  // The ticket of a dead worker fails, and is not handed to another.
  maxStalledCount: 0,
  // These two decide only how soon such a ticket is cleared away.
  lockDuration: 10_000,
  stalledInterval: 5000,
  runRetryDelay: 1000,
  // Its check of the server would print warnings.
  skipVersionCheck: true,
};

/** A worker for as long as one connection to Redis lasts. */
export class WorkerSession {
  /** Resolves once the connection has ended and every command is gone. */
  readonly ended: Promise<Failure>;
  readonly #settings: SessionSettings;
  readonly #inbox: Inbox;
  readonly #conversations: Conversations<HostMessage>;
  readonly #worker: Worker<unknown, void>;
  readonly #serving = new Set<Serving>();
  #isKilled = false;

  static async open(settings: SessionSettings): Promise<WorkerSession> {
    const libraries = await loadLibraries();
    const inbox = await Inbox.open(libraries, settings);
    const session = new WorkerSession(libraries, inbox, settings);
    // BullMQ opens a connection of its own, and never recovers if that first try fails.
    const ready = session.#worker.waitUntilReady().catch((thrown) => inbox.lose(messageOf(thrown)));
    await Promise.race([ready, inbox.lost]);
    if (!inbox.isOpen) throw new CmduxError(await session.ended);
    return session;
  }

  private constructor({ Worker }: Libraries, inbox: Inbox, settings: SessionSettings) {
    const { queue, concurrency, maxSilence, report } = settings;
    this.#settings = settings;
    this.#inbox = inbox;
    this.#conversations = new Conversations(inbox, { peerName: 'host', schema: hostMessageSchema, maxSilence });
    const options = { ...BULLMQ_OPTIONS, connection: inbox.client, concurrency };
    this.#worker = new Worker<unknown, void>(queue, ({ data }) => this.#serve(data), options);
    this.#worker.on('error', (error) => {
      // A lost connection is reported once, and BullMQ's own connection may be the first to notice.
      inbox.client.ping().then(
        () => report(toFailure(error, 'IO_ERROR')),
        () => {},
      );
    });
    this.ended = inbox.lost.then(async (failure) => {
      // BullMQ's `close(true)` only joins a gentle close that has begun, which would wait for Redis.
      void Promise.allSettled([this.#worker.close(true), this.#worker.getBackend().close(true)]);
      await this.#whenIdle();
      return failure;
    });
  }

  /** Takes no more tickets, and resolves when the commands have ended. */
  async drain(): Promise<void> {
    await Promise.race([this.#worker.close(), this.ended]);
    await this.#whenIdle();
    this.#conversations.flush();
    await this.#inbox.close();
  }

  kill(): void {
    this.#isKilled = true;
    for (const each of this.#serving) each.kill();
  }

  async #serve(data: unknown): Promise<void> {
    // BullMQ keeps another program's job as failed, with this message.
    const ticket = parseOrThrow(ticketSchema, data, "This is not a job of cmdux's queueRunner: data");
    // Its host finds the ticket gone, and offers the job again.
    if (this.#isKilled) return;
    const serving = serveTicket(ticket, this.#conversations, this.#settings);
    this.#serving.add(serving);
    await serving.done;
    this.#serving.delete(serving);
  }

  async #whenIdle(): Promise<void> {
    await Promise.all([...this.#serving].map(({ done }) => done));
  }
}
