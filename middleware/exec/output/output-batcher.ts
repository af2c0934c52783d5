import type { OutputChunk } from '../../../reducers/runs/actions.js';
import type { OutputStream } from '../../../reducers/runs/run.js';
import { isSecondHalf, lastCharacters } from '../../../reducers/runs/tail.js';
import { setRealTimeout } from '../../async/real-timers.js';
import type { TextSink } from '../../live/text-sink.js';

export const BATCH_DELAY = 25;
const BATCH_LENGTH = 64 * 1024;
/** A run's first output all becomes actions. After this much, each batch is only the latest `FLOOD_LENGTH`. */
const FULLY_RECORDED = 4 * 1024 * 1024;
const FLOOD_LENGTH = 8 * 1024;

type Batch = { chunks: OutputChunk[]; skipped?: number };

/** Gathers output into batches, bounded in time and size, each of which becomes one action. */
export class OutputBatcher implements TextSink {
  readonly #send: (batch: Batch) => void;
  #chunks: OutputChunk[] = [];
  #length = 0;
  #skipped = 0;
  #sent = 0;
  #cancelTimer?: () => void;

  constructor(send: (batch: Batch) => void) {
    this.#send = send;
  }

  write(stream: OutputStream, text: string): void {
    let rest = text;
    while (this.#sent < FULLY_RECORDED && this.#length + rest.length > BATCH_LENGTH) {
      const room = BATCH_LENGTH - this.#length;
      const cut = room > 0 && isSecondHalf(rest, room) ? room - 1 : room;
      this.#add(stream, rest.slice(0, cut));
      rest = rest.slice(cut);
      this.flush();
    }
    this.#add(stream, rest);
    if (this.#sent >= FULLY_RECORDED) this.#dropOldest();
    this.#cancelTimer ??= setRealTimeout(() => this.flush(), BATCH_DELAY);
  }

  flush(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    if (this.#length === 0) return;
    // A slice keeps its whole source alive, and history keeps the slice. Joining it to a space makes a copy.
    if (this.#skipped > 0) for (const chunk of this.#chunks) chunk.text = ` ${chunk.text}`.slice(1);
    const batch = { chunks: this.#chunks, ...(this.#skipped > 0 && { skipped: this.#skipped }) };
    this.#sent += this.#length;
    this.#chunks = [];
    this.#length = 0;
    this.#skipped = 0;
    this.#send(batch);
  }

  #add(stream: OutputStream, text: string): void {
    const last = this.#chunks.at(-1);
    if (last?.stream === stream) last.text += text;
    else if (text) this.#chunks.push({ stream, text });
    this.#length += text.length;
  }

  #dropOldest(): void {
    for (let first = this.#chunks[0]; first && this.#length > FLOOD_LENGTH; first = this.#chunks[0]) {
      const end = lastCharacters(first.text, Math.max(0, first.text.length - (this.#length - FLOOD_LENGTH)));
      // Resume at the start of a line, where there is one.
      const kept = end.slice(end.slice(0, -1).indexOf('\n') + 1);
      this.#skipped += first.text.length - kept.length;
      this.#length -= first.text.length - kept.length;
      if (kept) first.text = kept;
      else this.#chunks.shift();
    }
  }
}
