/* eslint-disable no-control-regex */
import { describeGap } from '../../../../common/text/counts.js';
import { countWhile } from '../trace/count-while.js';
import type { Printed } from '../trace/track.js';

export const STYLE_CODE = /\x1b\[[\d;]{0,64}m/g;
const RESET = /^\x1b\[0*[;m]/;
/** At most this many earlier style codes decide the style that a line starts in. */
const MAX_CODES = 48;

/** How far the output had got after a step. */
interface Mark {
  step: number;
  line: number;
  column: number;
}

/** A run's output as lines, any of which can be drawn by itself, as it stood at any step. It reads each piece once. */
export class Screen {
  readonly #printed: readonly Printed[];
  readonly #marks: Mark[] = [];
  readonly #lines = [''];
  readonly #codes: string[] = [];
  /** For each line, the range of `#codes` that is in force where it starts. */
  readonly #codesFrom = [0];
  readonly #codesTo = [0];

  constructor(printed: readonly Printed[]) {
    this.#printed = printed;
  }

  /** The lines as of a step. Each comes with the style codes that it inherits. */
  at(step: number): { count: number; line: (index: number) => { codes: string; text: string } } {
    for (const printed of this.#printed.slice(this.#marks.length)) this.#write(printed);
    const { line, column } = this.#marks[countWhile(this.#marks, (mark) => mark.step <= step) - 1] ?? {
      line: 0,
      column: 0,
    };
    return {
      count: column > 0 ? line + 1 : line,
      line: (index) => ({
        codes: this.#codes.slice(this.#codesFrom[index], this.#codesTo[index]).join(''),
        text: index === line ? this.#lines[index]!.slice(0, column) : this.#lines[index]!,
      }),
    };
  }

  #write({ step, text, skipped }: Printed): void {
    const lines = this.#lines;
    const gap = skipped ? `${lines.at(-1) ? '\n' : ''}\x1b[0;2;3m${describeGap(skipped)}\x1b[0m\n` : '';
    (gap + text).split('\n').forEach((part, index) => {
      if (index > 0) this.#endLine();
      lines[lines.length - 1] += part;
    });
    this.#marks.push({ step, line: lines.length - 1, column: lines.at(-1)!.length });
  }

  #endLine(): void {
    let from = this.#codesFrom.at(-1)!;
    for (const code of this.#lines.at(-1)!.match(STYLE_CODE) ?? []) {
      if (RESET.test(code)) from = this.#codes.length;
      this.#codes.push(code);
    }
    this.#codesFrom.push(Math.max(from, this.#codes.length - MAX_CODES));
    this.#codesTo.push(this.#codes.length);
    this.#lines.push('');
  }
}
