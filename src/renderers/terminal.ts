import { fstatSync } from 'node:fs';

const STYLES = {
  bold: [1, 22],
  dim: [2, 22],
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  blue: [34, 39],
  magenta: [35, 39],
  cyan: [36, 39],
  brightGreen: [92, 39],
  brightYellow: [93, 39],
  brightBlue: [94, 39],
  brightMagenta: [95, 39],
  brightCyan: [96, 39],
} as const;

export type Style = keyof typeof STYLES;
export type Paint = (style: Style, text: string) => string;

export function canRedraw(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && process.env.TERM !== 'dumb';
}

/** Node's own `hasColors` is not asked: it warns when both variables are set, and refuses terminals that it does not know. */
export function hasColor(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR } = process.env;
  const wanted = FORCE_COLOR === undefined ? canRedraw(stream) : !['0', 'false'].includes(FORCE_COLOR);
  return wanted && !NO_COLOR;
}

export function paintFor(stream: NodeJS.WriteStream): Paint {
  if (!hasColor(stream)) return (_, text) => text;
  return (style, text) => text && `\x1b[${STYLES[style][0]}m${text}\x1b[${STYLES[style][1]}m`;
}

/**
 * Ignores write errors on stdout and stderr, so that clean-up goes on after the terminal or a pipe's reader has closed.
 * Only the CLI may call this, since it affects the whole process.
 */
export function ignoreOutputErrors(): void {
  for (const stream of [process.stdout, process.stderr]) {
    if (!fstatSync(stream.fd).isFile()) stream.off('error', ignore).on('error', ignore);
  }
}

function ignore(): void {}

/**
 * Returns a function that prints lines. Tasks go on if the reader has left, as in `cmdux tasks build | head`, or the
 * terminal has closed. Only errors from these writes are ignored, since the stream may belong to an app.
 */
export function printerFor(stream: NodeJS.WriteStream): (lines: readonly string[]) => void {
  // A write's callback comes just before the 'error' event that would end the process.
  const excuse = (error?: NodeJS.ErrnoException | null): void => {
    const hasLeft = error?.code === 'EPIPE' || (error?.code === 'EIO' && stream.isTTY);
    if (hasLeft && stream.listenerCount('error') === 0) stream.once('error', ignore);
  };
  return (lines) => {
    if (lines.length > 0) stream.write(`${lines.join('\n')}\n`, excuse);
  };
}
