import { formatCount } from '../../common/text/counts.js';
import { isOver, type Task, type TaskStatus } from '../../reducers/tasks/task.js';
import type { Row } from './list.js';
import type { Paint, Style } from './terminal.js';
import { formatDuration, oneLine } from './text.js';

/** In the order in which statuses are counted. The marks differ without their colours too. */
export const MARKS: Record<TaskStatus, [Style, string]> = {
  failed: ['red', '✗'],
  held: ['yellow', '?'],
  running: ['cyan', '▸'],
  ready: ['green', '●'],
  succeeded: ['green', '✓'],
  skipped: ['yellow', '↓'],
  blocked: ['dim', '⊘'],
  cancelled: ['yellow', '■'],
  interrupted: ['yellow', '■'],
  waiting: ['dim', '·'],
  disabled: ['dim', '-'],
};

/** The last line of a list that has ended. */
export function summarise(list: Task, rows: readonly Row[], paint: Paint): string {
  const [style, mark] = MARKS[list.status];
  const counts = tally(leavesOf(rows).map(({ status }) => status));
  const verdict = paint(style, `${mark} ${oneLine(list.title)} ${list.status}`);
  return `${verdict} ${paint('dim', `in ${formatDuration(elapsed(list))}${counts && ` · ${counts}`}`)}`;
}

/** A group only holds tasks, so it is not counted beside them. */
export function leavesOf(rows: readonly Row[]): Task[] {
  return rows.map(({ task }) => task).filter(({ kind }) => kind !== 'group');
}

/** As in "2 failed, 40 succeeded". */
export function tally(statuses: readonly TaskStatus[]): string {
  const counts = new Map(Object.keys(MARKS).map((status) => [status, 0]));
  for (const status of statuses) counts.set(status, counts.get(status)! + 1);
  return [...counts].flatMap(([status, count]) => (count > 0 ? [`${formatCount(count)} ${status}`] : [])).join(', ');
}

export function elapsed(task: Task): number {
  const end = isOver(task) ? task.finishedAt : Date.now();
  return end === undefined || task.startedAt === undefined ? 0 : end - task.startedAt;
}
