/* eslint-disable no-control-regex */
import { plainLine, plainText } from './text.js';

/** A sequence that only sets a style. With a private marker, as in `ESC [ > 4 m`, it would set up the keyboard. */
const STYLE = /\x1b\[([\d;:]{0,64})m/;
const RESET = '\x1b[0m';
/** These take the next two parameters, or the next four, as their colour. */
const EXTENDED = new Set([38, 48, 58]);

/** Each kind of style, with the codes that set it and the code that ends it. Blinking and hidden text are left out. */
const KINDS: [sets: RegExp, end: number][] = [
  [/^1$/, 22],
  [/^2$/, 22],
  [/^3$/, 23],
  [/^(4|21)$/, 24],
  [/^7$/, 27],
  [/^9$/, 29],
  [/^(3[0-8]|9[0-7])$/, 39],
  [/^(4[0-8]|10[0-7])$/, 49],
];

/** Gives the function that cleans each line of one stream in turn. */
export function createLineCleaner(keepsColor: boolean): (line: string) => string {
  if (!keepsColor) return plainLine;
  const lines = new ColoredLines();
  return (line) => lines.clean(line);
}

export function cleanLines(text: string, keepsColor: boolean): string[] {
  return text.trimEnd().split('\n').map(createLineCleaner(keepsColor));
}

/**
 * Cleans the lines of one stream, and keeps their colours. Each line ends with no style on, so that none spills into a
 * prefix or another task's line, and the next line takes the style up again.
 */
class ColoredLines {
  /** The parameter that is in force for each of `KINDS`. */
  #styles: (string | undefined)[] = [];

  /** Of a line that a progress bar rewrote, the last version stands. */
  clean(line: string): string {
    return (
      line
        .split('\r')
        .map((version) => this.#cleanVersion(version))
        .findLast(Boolean) ?? ''
    );
  }

  #cleanVersion(version: string): string {
    let cleaned = '';
    let shown = '';
    version.split(STYLE).forEach((part, at) => {
      if (at % 2 === 1) return this.#apply(part);
      const text = plainText(part);
      if (!text) return;
      const wanted = this.#styles.filter(Boolean).join(';');
      if (wanted !== shown) cleaned += (shown && RESET) + (wanted && `\x1b[${wanted}m`);
      shown = wanted;
      cleaned += text;
    });
    return cleaned + (shown && RESET);
  }

  #apply(parameters: string): void {
    const list = parameters.split(';');
    while (list.length > 0) {
      const length = EXTENDED.has(Number(list[0])) ? (list[1] === '5' ? 3 : 5) : 1;
      const parts = list.splice(0, length);
      if (parts.length < length) return;
      const code = Number.parseInt(parts[0] || '0');
      if (code === 0) this.#styles = [];
      KINDS.forEach(([sets, end], kind) => {
        if (code === end) this.#styles[kind] = undefined;
        else if (sets.test(String(code))) this.#styles[kind] = parts.join(';');
      });
    }
  }
}
