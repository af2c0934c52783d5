import type { OutputChunk } from '../../../reducers/runs/actions.js';
import type { OutputStream } from '../../../reducers/runs/run.js';
import { isSecondHalf } from '../../../reducers/runs/tail.js';
import { setRealTimeout } from '../../async/real-timers.js';
import type { TextSink } from '../../live/text-sink.js';
import { StreamBacklog } from './stream-backlog.js';

export const BATCH_DELAY = 25;
const MAX_BATCH_LENGTH = 64 * 1024;

/** `skipped` characters are missing from the stream of the first chunk, just before it. */
type Batch = { chunks: OutputChunk[]; skipped?: number };

/**
 * Gathers output into batches, bounded in time and size, each of which becomes one action. Each stream has a budget of
 * its own, so a flood on one never pushes out the other.
 */
export class OutputBatcher implements TextSink {
  readonly #send: (batch: Batch) => void;
  readonly #backlogs = new Map<OutputStream, StreamBacklog>();
  #pieces = 0;
  #cancelTimer?: () => void;

  constructor(send: (batch: Batch) => void) {
    this.#send = send;
  }

  write(stream: OutputStream, text: string): void {
    const backlog = this.#backlogs.get(stream) ?? new StreamBacklog();
    this.#backlogs.set(stream, backlog);
    for (const piece of cutUp(text)) {
      backlog.add({ text: piece, order: this.#pieces++ });
      if (backlog.hasBudget && backlog.length >= MAX_BATCH_LENGTH) this.#sendBatches('budgeted');
    }
    this.#schedule();
  }

  /** Sends all that waits, whatever the budget. */
  flush(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    this.#sendBatches('all');
  }

  #schedule(): void {
    if (this.#cancelTimer || !this.#nextStream('all')) return;
    this.#cancelTimer = setRealTimeout(() => {
      this.#cancelTimer = undefined;
      this.#sendBatches('budgeted');
      this.#schedule();
    }, BATCH_DELAY);
  }

  #sendBatches(extent: Extent): void {
    for (const backlog of this.#backlogs.values()) backlog.refill();
    while (this.#nextStream(extent)) this.#send(this.#takeBatch(extent));
  }

  #takeBatch(extent: Extent): Batch {
    const batch: Batch = { chunks: [] };
    let length = 0;
    for (let stream = this.#nextStream(extent); stream; stream = this.#nextStream(extent)) {
      const backlog = this.#backlogs.get(stream)!;
      if (length > 0 && (backlog.hasGap || length + backlog.next!.text.length > MAX_BATCH_LENGTH)) break;
      const { text, skipped } = backlog.take();
      if (skipped > 0) batch.skipped = skipped;
      const last = batch.chunks.at(-1);
      if (last?.stream === stream) last.text += text;
      else batch.chunks.push({ stream, text });
      length += text.length;
    }
    return batch;
  }

  /** The stream whose text has waited longest, of those that may send. */
  #nextStream(extent: Extent): OutputStream | undefined {
    let oldest: OutputStream | undefined;
    let order = Infinity;
    for (const [stream, { next, hasBudget }] of this.#backlogs) {
      if (!next || next.order > order || (extent === 'budgeted' && !hasBudget)) continue;
      oldest = stream;
      order = next.order;
    }
    return oldest;
  }
}

type Extent = 'budgeted' | 'all';

/** Pieces that each fit a batch, with no character cut in half. */
function* cutUp(text: string): Generator<string> {
  for (let start = 0; start < text.length;) {
    const end = start + MAX_BATCH_LENGTH - Number(isSecondHalf(text, start + MAX_BATCH_LENGTH));
    // A slice keeps its whole source alive, and history keeps the slice. Joining it to a space makes a copy.
    yield text.length > MAX_BATCH_LENGTH ? ` ${text.slice(start, end)}`.slice(1) : text;
    start = end;
  }
}
