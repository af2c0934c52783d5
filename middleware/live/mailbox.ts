import type { RunOptions } from '../../reducers/options/run-options.js';
import { AsyncQueue } from '../async/async-queue.js';
import { Fifo } from '../async/fifo.js';
import type { LiveValues } from './live-options.js';

const KEPT_MESSAGES = 10_000;

/** The messages between the host and a Node child. */
export class Mailbox {
  /** Sent before the child started. */
  readonly unsent: unknown[] = [];
  readonly #received = new Fifo<unknown>();
  readonly #readers = new Set<AsyncQueue<unknown>>();

  get received(): unknown[] {
    return this.#received.toArray();
  }

  receive(message: unknown): void {
    this.#received.push(message);
    if (this.#received.size > KEPT_MESSAGES) this.#received.shift();
    for (const reader of this.#readers) void reader.push([message]);
  }

  /** Every message from the first that is still kept, until `ended` resolves. */
  read(ended: Promise<unknown>): AsyncQueue<unknown> {
    const reader = new AsyncQueue<unknown>();
    void reader.push(this.received);
    this.#readers.add(reader);
    void ended.then(() => reader.end());
    return reader;
  }
}

export function usesIpc(options: RunOptions, live: LiveValues): boolean {
  return options.ipc ?? (options.node === true || options.ipcInput !== undefined || live.ipcInput !== undefined);
}
