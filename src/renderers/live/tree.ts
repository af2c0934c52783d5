import { formatCount } from '../../../common/text/counts.js';
import { selectTask } from '../../../reducers/tasks/selectors.js';
import { isOver, type Task } from '../../../reducers/tasks/task.js';
import { rowsOf, type Row } from '../list.js';
import { elapsed, leavesOf, tally } from '../summary.js';
import type { Paint } from '../terminal.js';
import { formatDuration, oneLine } from '../text.js';
import { chooseRows } from './choose-rows.js';
import { lookOf, statusOf, type Look } from './look.js';
import type { Size } from './screen.js';
import { cut } from './width.js';

const BAR_WIDTH = 20;
const MIN_TITLE_LENGTH = 12;
/** A blank line and the progress, or, in the end, the summary. */
const FOOTER_HEIGHT = 2;

/** One frame of a list. It is never wider or taller than `size`. */
export function drawTree(state: object, id: string, { columns, rows: height }: Size, paint: Paint): string[] {
  const list = selectTask(state, id);
  if (!list) return [];
  const rows = rowsOf(state, list);
  const room = Math.max(0, height - FOOTER_HEIGHT);
  const lines =
    drawAll(state, rows, { columns, rows: room }, paint) ?? drawSome(state, rows, { columns, rows: room }, paint);
  if (!isOver(list)) lines.push('', drawProgress(list, leavesOf(rows), columns, paint));
  return lines.slice(-height).map((line) => cut(line, columns));
}

/** Every task, with its detail on a line of its own, if there is room for that. */
function drawAll(state: object, rows: Row[], size: Size, paint: Paint): string[] | undefined {
  if (rows.length > size.rows) return undefined;
  const lines = rows.flatMap((row) => {
    const look = lookOf(state, row.task);
    const line = drawRow(row, look, size.columns, paint);
    return look.detail ? [line, `${indent(row, size.columns)}  ${paint('dim', `› ${look.detail}`)}`] : [line];
  });
  return lines.length <= size.rows ? lines : undefined;
}

function drawSome(state: object, rows: Row[], size: Size, paint: Paint): string[] {
  const statuses = rows.map(({ task }) => statusOf(state, task));
  const chosen = rows.length <= size.rows ? new Set(rows) : chooseRows(rows, statuses, size.rows - 1);
  const lines = rows
    .filter((row) => chosen.has(row))
    .map((row) => {
      const look = lookOf(state, row.task);
      return drawRow(row, look, size.columns, paint) + paint('dim', look.detail && ` › ${look.detail}`);
    });
  const hidden = statuses.filter((_, at) => !chosen.has(rows[at]!) && rows[at]!.task.kind !== 'group');
  if (hidden.length > 0 && size.rows > 0)
    lines.push(paint('dim', `… ${formatCount(hidden.length)} more: ${tally(hidden)}`));
  return lines;
}

function drawRow(row: Row, { mark, notes, time }: Look, columns: number, paint: Paint): string {
  const { title, status } = row.task;
  const margin = indent(row, columns);
  const note = notes.length > 0 ? ` [${notes.join(', ')}]` : '';
  const duration = time && ` ${time}`;
  const room = Math.max(MIN_TITLE_LENGTH, columns - margin.length - 2 - note.length - duration.length);
  const name = cut(oneLine(title), room);
  const isIdle = status === 'waiting' || status === 'blocked';
  return `${margin}${paint(...mark)} ${isIdle ? paint('dim', name) : name}${paint(mark[0], note)}${paint('dim', duration)}`;
}

function indent({ depth }: Row, columns: number): string {
  return ' '.repeat(Math.min(2 * depth, columns / 3));
}

function drawProgress(list: Task, tasks: Task[], columns: number, paint: Paint): string {
  const done = tasks.filter((task) => isOver(task) || task.status === 'ready').length;
  const failed = tasks.filter(({ status, allowFailure }) => status === 'failed' && !allowFailure).length;
  const width = Math.min(BAR_WIDTH, Math.floor(columns / 4));
  const filled = Math.floor((width * done) / Math.max(1, tasks.length));
  return [
    paint(failed > 0 ? 'red' : 'cyan', '━'.repeat(filled)) + paint('dim', '─'.repeat(width - filled)),
    `${formatCount(done)}/${formatCount(tasks.length)}`,
    ...(failed > 0 ? [paint('red', `${formatCount(failed)} failed`)] : []),
    paint('dim', `${formatDuration(elapsed(list))} · ${oneLine(list.title)}`),
  ].join(' ');
}
