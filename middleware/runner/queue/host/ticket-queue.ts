import type { Queue } from 'bullmq';
import { QUEUE_VERSION, type Ticket } from '../link/envelope.js';
import type { Inbox } from '../link/inbox.js';
import type { Libraries } from '../link/libraries.js';

/** The host's end of the BullMQ queue, for as long as one inbox lasts. */
export class TicketQueue {
  readonly #inbox: Inbox;
  readonly #queue: Queue<Ticket>;

  constructor({ Queue }: Libraries, inbox: Inbox, name: string) {
    this.#inbox = inbox;
    // Nothing here reads BullMQ's events. Its check of the server would print warnings.
    const options = { streams: { events: { maxLen: 0 } }, skipVersionCheck: true };
    this.#queue = new Queue<Ticket>(name, { connection: inbox.client, ...options });
    // The inbox hears the same errors.
    this.#queue.on('error', () => {});
    void inbox.lost.then(() => this.#queue.close()).catch(() => {});
  }

  async add(key: string): Promise<void> {
    const ticket = { version: QUEUE_VERSION, host: this.#inbox.address, key };
    await this.#queue.add('run', ticket, { jobId: key, attempts: 1, removeOnComplete: true, removeOnFail: true });
  }

  /** BullMQ leaves a ticket that a worker holds. That worker's claim is turned away, and it removes the ticket. */
  remove(key: string): void {
    this.#inbox.track(this.#queue.remove(key));
  }

  async isWaiting(key: string): Promise<boolean> {
    const ticket = await this.#queue.getJob(key);
    return ticket !== undefined && !ticket.processedOn;
  }
}
