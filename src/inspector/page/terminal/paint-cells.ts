import type { IBufferCell, IBufferLine } from '@xterm/xterm';
import { colourOf, readable, type Span } from '../output/paint.js';

const NAMES = ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'];

/** One row of a terminal as styled text. `cursor` is the column that has the cursor, if it is in this row. */
export function paintCells(line: IBufferLine, columns: number, cursor?: number): Span[] {
  const spans: Span[] = [];
  let previousLook = '';
  for (let column = 0; column < Math.min(columns, line.length); column++) {
    const cell = line.getCell(column)!;
    // The second half of a wide character.
    if (cell.getWidth() === 0) continue;
    const span = paintCell(cell, column === cursor);
    const look = JSON.stringify([span.className, span.style]);
    if (look === previousLook && cell.getWidth() === 1) spans.at(-1)!.text += span.text;
    else spans.push(span);
    previousLook = look;
  }
  const last = spans.at(-1);
  if (last && !last.className && !last.style.background) last.text = last.text.trimEnd();
  return spans;
}

function paintCell(cell: IBufferCell, hasCursor: boolean): Span {
  const classes = {
    bold: cell.isBold(),
    dim: cell.isDim(),
    italic: cell.isItalic(),
    underline: cell.isUnderline(),
    strikethrough: cell.isStrikethrough(),
    wide: cell.getWidth() === 2,
    caret: hasCursor,
  };
  const color = cell.isFgDefault() ? undefined : toColour(cell.getFgColor(), cell.isFgRGB());
  const background = cell.isBgDefault() ? undefined : toColour(cell.getBgColor(), cell.isBgRGB());
  return {
    text: (!cell.isInvisible() && cell.getChars()) || ' ',
    className: Object.entries(classes)
      .flatMap(([name, applies]) => (applies ? [name] : []))
      .join(' '),
    style: cell.isInverse() ? readable(background, color ?? 'var(--text)') : readable(color, background),
  };
}

function toColour(value: number, isRgb: boolean): string | undefined {
  if (isRgb) return `#${value.toString(16).padStart(6, '0')}`;
  return colourOf(value < 16 ? `ansi-${value < 8 ? '' : 'bright-'}${NAMES[value % 8]}` : `ansi-palette-${value}`, '');
}
