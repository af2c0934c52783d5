import type { Failure } from '../../common/errors.js';
import { formatCount } from '../../common/text/counts.js';
import { TaskClocks } from '../../middleware/tasks/task-clocks.js';
import type { Task, TaskStatus } from '../../reducers/tasks/task.js';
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

/** Of the tasks that a live tree shows. Ids differ between engines, so all lists can share it. */
export const clocks = new TaskClocks();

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
  return task.durationMs ?? clocks.read(task.id) ?? 0;
}

/** Only the first line of the cause is given. The rest quotes output, which has been printed already. */
export function describeRestart({ restarts }: Task, { delay, error }: { delay: number; error?: Failure }): string {
  const wait = delay > 0 ? ` in ${formatDuration(delay)}` : '';
  const cause = error ? `: ${oneLine(error.message.replace(/:\n.*/s, '.'))}` : '';
  return `↻ restart ${restarts}${wait}${cause}`;
}
