import { createLogUpdate } from 'log-update';
import { fits } from './width.js';

const CLEAR_LINE = '\r\x1b[K';
const CLEAR_LINE_ABOVE = '\x1b[A\x1b[K';

/**
 * Works out what to write to replace one frame by the next. The cursor rests below the frame and is never hidden, so
 * that no exit, not even `SIGKILL` or Ctrl-Z, can leave a terminal without one.
 */
export class Canvas {
  readonly #target = { columns: 0, rows: 0, write: (text: string) => (this.#pending += text) };
  readonly #update = createLogUpdate(this.#target as unknown as NodeJS.WritableStream, { showCursor: true });
  #pending = '';
  #shown: readonly string[] = [];
  #prompt = '';
  #wrapped = false;

  /** `prompt` goes on the cursor's line if it fits there, and is otherwise wrapped above it. */
  draw(lines: readonly string[], prompt: string, { columns, rows }: { columns: number; rows: number }): string {
    const wraps = !fits(prompt, columns - 1);
    const frame = wraps ? [...lines, prompt] : lines;
    if (frame.length + this.#shown.length === 0 && !prompt && !this.#prompt) return '';

    this.#pending = CLEAR_LINE;
    const extraRows = columns < this.#target.columns ? this.#rowsAt(columns) - this.#rowsAt(this.#target.columns) : 0;
    // log-update's patches are right only between frames of one height.
    if (
      wraps ||
      this.#wrapped ||
      frame.length !== this.#shown.length ||
      columns !== this.#target.columns ||
      rows !== this.#target.rows
    ) {
      this.#update.clear();
      this.#pending += CLEAR_LINE_ABOVE.repeat(extraRows);
    }
    Object.assign(this.#target, { columns, rows });
    if (frame.length > 0) this.#update(`${frame.join('\n')}\n`);
    this.#shown = frame;
    this.#prompt = wraps ? '' : prompt;
    this.#wrapped = wraps;
    return this.#pending + this.#prompt;
  }

  /** Leaves the frame where it is, and draws the next one afresh. */
  forget(): void {
    this.#update.done();
    this.#shown = [];
    this.#prompt = '';
  }

  /** A terminal that gets narrower wraps what it shows anew, which log-update does not know. */
  #rowsAt(columns: number): number {
    return [...this.#shown, this.#prompt].reduce((total, line) => {
      let rows = 1;
      while (!fits(line, rows * columns)) rows++;
      return total + rows;
    }, 0);
  }
}
