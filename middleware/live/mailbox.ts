import { CmduxError } from '../../common/errors.js';
import type { RunOptions } from '../../reducers/options/run-options.js';
import { AsyncQueue } from '../async/async-queue.js';
import { Fifo } from '../async/fifo.js';
import type { LiveValues } from './live-options.js';

const MAX_MESSAGES = 10_000;

/** A call of `getOneMessage` that waits. */
interface Taker {
  filter: (message: unknown) => boolean;
  resolve: (message: unknown) => void;
  reject: (thrown: unknown) => void;
}

/** The messages between the host and a Node child. */
export class Mailbox {
  /** Sent before the child started. */
  readonly unsent: unknown[] = [];
  readonly #received = new Fifo<unknown>();
  readonly #readers = new Set<AsyncQueue<unknown>>();
  /** What `takeOne` has not given yet, oldest first. */
  readonly #untaken = new Set<{ message: unknown }>();
  readonly #takers = new Set<Taker>();
  #hasTakers = false;
  #hasEnded = false;

  constructor(ended: Promise<unknown>) {
    void ended.then(() => this.#end());
  }

  get received(): unknown[] {
    return this.#received.toArray();
  }

  receive(message: unknown): void {
    this.#received.push(message);
    if (this.#received.size > MAX_MESSAGES) this.#received.shift();
    for (const reader of this.#readers) void reader.push([message]);
    if (this.#hasTakers) this.#offer(message);
  }

  /** Every message from the first that is still kept, until the run ends. */
  read(): AsyncQueue<unknown> {
    const reader = new AsyncQueue<unknown>();
    void reader.push(this.received);
    this.#readers.add(reader);
    if (this.#hasEnded) reader.end();
    return reader;
  }

  /** The first message not yet taken that passes the filter. Those that do not pass stay for other callers. */
  takeOne(filter: Taker['filter']): Promise<unknown> {
    if (!this.#hasTakers) for (const message of this.received) this.#untaken.add({ message });
    this.#hasTakers = true;
    return new Promise((resolve, reject) => {
      for (const waiting of this.#untaken) {
        if (!filter(waiting.message)) continue;
        this.#untaken.delete(waiting);
        return resolve(waiting.message);
      }
      this.#takers.add({ filter, resolve, reject });
      if (this.#hasEnded) this.#end();
    });
  }

  #offer(message: unknown): void {
    for (const taker of this.#takers) {
      try {
        if (!taker.filter(message)) continue;
        this.#takers.delete(taker);
        return taker.resolve(message);
      } catch (thrown) {
        this.#takers.delete(taker);
        taker.reject(thrown);
      }
    }
    this.#untaken.add({ message });
    // A filter may turn most messages down, and they must not pile up for ever.
    const isFiltered = this.#takers.size > 0;
    if (isFiltered && this.#untaken.size > MAX_MESSAGES) this.#untaken.delete(this.#untaken.values().next().value!);
  }

  #end(): void {
    this.#hasEnded = true;
    for (const reader of this.#readers) reader.end();
    for (const { reject } of this.#takers)
      reject(new CmduxError({ code: 'IO_ERROR', message: 'The run ended without another message.' }));
    this.#takers.clear();
  }
}

export function usesIpc(options: RunOptions, live: LiveValues): boolean {
  return (
    options.ipc ??
    ((options.node === true && !options.pty) || options.ipcInput !== undefined || live.ipcInput !== undefined)
  );
}
