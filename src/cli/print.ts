import { printerFor } from '../renderers/terminal.js';

export interface JsonFlag {
  json?: boolean;
}

/** Prints the data under `--json`, and otherwise the lines. */
export function print({ json }: JsonFlag, data: unknown, lines: readonly string[]): void {
  printerFor(process.stdout)(json ? [JSON.stringify(data, null, 2)] : lines);
}

/** Pads every column but the last. `style` gets each cell once it is padded, since colour has no width. */
export function columns(
  rows: readonly (readonly string[])[],
  style: (cell: string, column: number, row: number) => string = (cell) => cell,
): string[] {
  const widths = (rows[0] ?? []).map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column]!.length), 0),
  );
  return rows.map((cells, row) =>
    cells
      .map((cell, column) => style(column < cells.length - 1 ? cell.padEnd(widths[column]!) : cell, column, row))
      .join('  ')
      .trimEnd(),
  );
}
