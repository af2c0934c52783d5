/** Output with no newline at all would otherwise grow one string until V8 refuses. */
const MAX_LINE_LENGTH = 64 * 1024 * 1024;

/** Cuts text that comes in pieces into lines, at `\n` or `\r\n`. */
export class LineSplitter {
  readonly #keepNewlines: boolean;
  #partial = '';

  constructor(keepNewlines = false) {
    this.#keepNewlines = keepNewlines;
  }

  split(text: string): string[] {
    const lines = text.split('\n');
    const rest = lines.pop()!;
    if (lines.length === 0) {
      this.#partial += rest;
      return this.#partial.length > MAX_LINE_LENGTH ? this.flush() : lines;
    }
    const first = (lines[0] = this.#partial + lines[0]);
    this.#partial = rest;
    if (this.#keepNewlines) return lines.map((line) => `${line}\n`);
    return first.endsWith('\r') || text.includes('\r') ? lines.map(withoutReturn) : lines;
  }

  /** The last line, if no newline ended it. */
  flush(): string[] {
    const partial = this.#partial;
    this.#partial = '';
    return partial ? [partial] : [];
  }
}

function withoutReturn(line: string): string {
  return line.endsWith('\r') ? line.slice(0, -1) : line;
}
