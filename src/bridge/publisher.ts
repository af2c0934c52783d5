import { estimateBytes } from '../../reducers/history/timeline.js';
import type { Message, Wire } from './port.js';

const BATCH_DELAY = 16;
const BATCH_BYTES = 512 * 1024;
/** Past this, what a slow reader has yet to get is dropped, and it gets a new snapshot when it is ready. */
const MAX_BACKLOG_BYTES = 8 * 2 ** 20;
/** A snapshot costs the host by the size of the state, so a reader cannot have one more often. */
const SNAPSHOT_INTERVAL = 250;
/**
 * A reader that does not acknowledge may have missed a message. After this wait it is sent an empty update, which
 * reveals the gap. The wait doubles each time.
 */
const FIRST_NUDGE = 250;
const LAST_NUDGE = 600_000;

/** Starts a stream: gives what a reader needs to catch up, and then pushes each later item until it is stopped. */
export type Source<Item> = (push: (item: Item) => void) => { snapshot: Item[]; stop: () => void };

/** While it is `gathering`, it waits a moment for more items, unless something urgent comes. */
type Phase = 'idle' | 'gathering' | 'due' | 'sent' | 'closed';

/** When a reader last had a snapshot. */
export interface Pace {
  snapshotAt: number;
}

/**
 * The sending half of the transport: a snapshot, then numbered batches. One batch is in flight at a time, so a slow
 * reader holds up only a bounded backlog.
 */
export class Publisher<Item, Reply = never> {
  readonly #wire: Wire;
  readonly #source: Source<Item>;
  readonly #pace: Pace;
  #phase: Phase = 'idle';
  #timer?: ReturnType<typeof setTimeout>;
  #stop?: () => void;
  #items: { item: Item; bytes: number }[] = [];
  #bytes = 0;
  /** Kept until they are acknowledged. The first `#repliesSent` are in flight. */
  readonly #replies: Reply[] = [];
  #repliesSent = 0;
  #replyBytes = 0;
  #number = 0;
  #needsSnapshot = false;

  constructor(wire: Wire, source: Source<Item>, pace: Pace = { snapshotAt: -Infinity }) {
    this.#wire = wire;
    this.#source = source;
    this.#pace = pace;
  }

  /** Takes the reader's `sync` and `ack` messages, and passes over any other. */
  receive({ type, number }: Message): void {
    if (type === 'sync') this.#dropBacklog();
    else if (type === 'ack' && number === this.#number) this.#forgetSentReplies();
    else return;
    this.#repliesSent = 0;
    if (this.#phase === 'sent') this.#enter('idle');
    this.#schedule();
  }

  /** Sends something that must not be lost. It arrives after every item that was pushed before it, perhaps twice. */
  reply(reply: Reply): void {
    if (this.#phase === 'closed') return;
    this.#replies.push(reply);
    this.#replyBytes += estimateBytes(reply);
    this.#schedule();
  }

  get unacknowledgedReplies(): { count: number; bytes: number } {
    return { count: this.#replies.length, bytes: this.#replyBytes };
  }

  /** Returns the replies that may not have arrived. */
  close(): Reply[] {
    this.#dropBacklog();
    this.#enter('closed');
    return this.#replies.splice(0);
  }

  #enter(phase: Phase, then?: () => void, delay?: number): void {
    clearTimeout(this.#timer);
    this.#phase = phase;
    this.#timer = then && setTimeout(then, delay);
    // Only the port decides whether the host stays alive. A browser's timer is a number, and has no such method.
    if (phase === 'sent') (this.#timer as { unref?: () => void }).unref?.();
  }

  #forgetSentReplies(): void {
    for (const reply of this.#replies.splice(0, this.#repliesSent)) this.#replyBytes -= estimateBytes(reply);
  }

  #dropBacklog(): void {
    this.#stop?.();
    this.#stop = undefined;
    this.#items = [];
    this.#bytes = 0;
    this.#needsSnapshot = true;
  }

  #push(item: Item): void {
    const bytes = estimateBytes(item);
    this.#items.push({ item, bytes });
    if ((this.#bytes += bytes) > MAX_BACKLOG_BYTES) this.#dropBacklog();
    this.#schedule();
  }

  #schedule(): void {
    const isUrgent = this.#needsSnapshot || this.#replies.length > 0 || this.#bytes >= BATCH_BYTES;
    if (isUrgent && (this.#phase === 'idle' || this.#phase === 'gathering')) this.#enter('due', () => this.#send(), 0);
    else if (this.#phase === 'idle' && this.#items.length > 0)
      this.#enter('gathering', () => this.#send(), BATCH_DELAY);
  }

  #send(): void {
    const type = this.#needsSnapshot ? 'snapshot' : 'update';
    const wait = this.#pace.snapshotAt + SNAPSHOT_INTERVAL - performance.now();
    if (type === 'snapshot' && wait > 0) return this.#enter('due', () => this.#send(), wait);
    const items = type === 'snapshot' ? this.#takeSnapshot() : this.#takeBatch();
    this.#repliesSent = this.#replies.length;
    this.#post({ type, items, replies: [...this.#replies] }, FIRST_NUDGE);
  }

  #post(message: Message, nudgeAfter: number): void {
    const nudge = (): void =>
      this.#post({ type: 'update', items: [], replies: [] }, Math.min(2 * nudgeAfter, LAST_NUDGE));
    this.#enter('sent', nudge, nudgeAfter);
    this.#wire.send({ ...message, number: ++this.#number });
  }

  #takeSnapshot(): Item[] {
    const { snapshot, stop } = this.#source((item) => this.#push(item));
    this.#stop = stop;
    this.#needsSnapshot = false;
    this.#pace.snapshotAt = performance.now();
    return snapshot;
  }

  /**
   * Takes the next batch. While a reply is waiting, that is every item, because a reply must not arrive before earlier
   * items.
   */
  #takeBatch(): Item[] {
    const room = this.#replies.length > 0 ? Infinity : BATCH_BYTES;
    let count = 0;
    let bytes = 0;
    while (count < this.#items.length && bytes < room) bytes += this.#items[count++]!.bytes;
    this.#bytes -= bytes;
    return this.#items.splice(0, count).map(({ item }) => item);
  }
}
