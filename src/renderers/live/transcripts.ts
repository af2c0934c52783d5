import { describeGap } from '../../../common/text/counts.js';
import { Fifo } from '../../../middleware/async/fifo.js';
import { isOver, type Task } from '../../../reducers/tasks/task.js';

/**
 * In characters. Once the list has reached its limit, each task still keeps the last `lastWords` characters of its
 * output.
 */
const LIMITS = { list: 64 * 2 ** 20, task: 8 * 2 ** 20, lastWords: 4096 };

interface Piece {
  text: string;
  /** How much output is missing before it. */
  skipped: number;
}

interface Transcript {
  pieces: Fifo<Piece>;
  length: number;
}

/** Keeps each task's output for as long as the task may turn out to have failed. The store has only a tail. */
export class Transcripts {
  readonly #limits: typeof LIMITS;
  readonly #byTask = new Map<string, Transcript>();
  #length = 0;

  constructor(limits = LIMITS) {
    this.#limits = limits;
  }

  add(id: string, text: string, skipped = 0): void {
    const transcript = this.#byTask.get(id) ?? { pieces: new Fifo<Piece>(), length: 0 };
    this.#byTask.set(id, transcript);
    transcript.pieces.push({ text, skipped });
    this.#resize(transcript, text.length);
    const { list, task, lastWords } = this.#limits;
    const room = Math.max(lastWords, Math.min(task, list - (this.#length - transcript.length)));
    while (transcript.length > room) this.#dropOldest(transcript, transcript.length - room);
  }

  /** Adds a line of our own between two parts of the output. */
  addNote(id: string, note: string): void {
    const pieces = this.#byTask.get(id)?.pieces;
    if (pieces) this.add(id, `${pieces.at(pieces.size - 1)!.text.endsWith('\n') ? '' : '\n'}${note}\n`);
  }

  /** Forgets the output of a task that has ended without a failure, unless it has `keepOutput`. */
  follow(task: Task): void {
    if (!isOver(task) || task.error || task.rollbackError || task.keepOutput) return;
    this.#length -= this.#byTask.get(task.id)?.length ?? 0;
    this.#byTask.delete(task.id);
  }

  read(id: string): string {
    const pieces = this.#byTask.get(id)?.pieces.toArray() ?? [];
    const gapBefore = (at: number): string =>
      `${at === 0 || pieces[at - 1]!.text.endsWith('\n') ? '' : '\n'}${describeGap(pieces[at]!.skipped)}\n`;
    return pieces.map(({ text, skipped }, at) => (skipped > 0 ? gapBefore(at) + text : text)).join('');
  }

  #dropOldest(transcript: Transcript, excess: number): void {
    const oldest = transcript.pieces.at(0)!;
    const count = Math.min(excess, oldest.text.length);
    this.#resize(transcript, -count);
    oldest.skipped += count;
    // A slice would keep the whole piece alive.
    oldest.text = ` ${oldest.text.slice(count)}`.slice(1);
    if (oldest.text) return;
    transcript.pieces.shift();
    transcript.pieces.at(0)!.skipped += oldest.skipped;
  }

  #resize(transcript: Transcript, change: number): void {
    transcript.length += change;
    this.#length += change;
  }
}
