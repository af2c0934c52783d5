import type { OutputOf } from '../failures.js';
import { pathOf, type Row } from '../list.js';
import { MARKS } from '../summary.js';
import type { Paint } from '../terminal.js';

/** A block for each task with `keepOutput` that printed something. One that failed is among the failures. */
export function describeKeptOutput(state: object, rows: readonly Row[], paint: Paint, outputOf: OutputOf): string[] {
  return rows.flatMap(({ task }) => {
    const output = task.keepOutput && !task.error && !task.rollbackError ? outputOf(task.id) : [];
    if (output.length === 0) return [];
    const heading = `${paint(...MARKS[task.status])} ${paint('bold', pathOf(state, task))}`;
    return ['', heading, ...output.map((line) => `  ${line}`)];
  });
}
