import { hasEnded, type Run } from '../../../reducers/runs/run.js';
import { selectRun } from '../../../reducers/runs/selectors.js';
import { isOver, lastLine, type Task, type TaskStatus } from '../../../reducers/tasks/task.js';
import { cleanLines } from '../color.js';
import { elapsed, MARKS } from '../summary.js';
import type { Style } from '../terminal.js';
import { formatDuration, oneLine, plainText } from '../text.js';

export const FRAME_MS = 80;
const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const ROLLBACK = { running: 'rolling back', succeeded: 'rolled back', failed: 'rollback failed' };

/** What the tree says about one task. */
export interface Look {
  mark: [Style, string];
  /** Short, and kept when the title must be cut. */
  notes: string[];
  time: string;
  /** Its latest output, or why it did not succeed. */
  detail: string;
}

export function lookOf(state: object, task: Task): Look {
  const run = liveRunOf(state, task);
  const status = statusOf(state, task);
  const isTimed = ['running', 'succeeded', 'failed', 'cancelled'].includes(status) && elapsed(task) >= 100;
  // A kept service has its logs above the tree.
  const isLogging = task.keep && run?.status === 'running';
  return {
    mark: markOf(task, status),
    notes: notesOf(state, task, status),
    time: isTimed ? formatDuration(elapsed(task)) : '',
    detail: isLogging ? '' : coloredDetailOf(run) || oneLine(detailOf(task, run)),
  };
}

/**
 * The status to show. A task counts as running from its start, but is shown as waiting or held while its command is.
 */
export function statusOf(state: object, task: Task): TaskStatus {
  const status = liveRunOf(state, task)?.status;
  return status === 'held' ? 'held' : status === 'queued' ? 'waiting' : task.status;
}

function liveRunOf(state: object, task: Task): Run | undefined {
  const run = task.runId === undefined || isOver(task) ? undefined : selectRun(state, task.runId);
  return run && !hasEnded(run) ? run : undefined;
}

function markOf({ allowFailure, rollback }: Task, status: TaskStatus): [Style, string] {
  if (status === 'failed' && allowFailure) return ['yellow', MARKS.failed[1]];
  if (status !== 'running') return MARKS[status];
  return [rollback ? 'yellow' : 'cyan', SPINNER[Math.floor(performance.now() / FRAME_MS) % SPINNER.length]!];
}

function notesOf(state: object, task: Task, status: TaskStatus): string[] {
  const retries = retriesOf(state, task);
  const notes = [
    status === 'waiting' && task.status === 'running' && 'queued',
    status === 'running' && task.kind === 'service' && !task.rollback && 'starting',
    !['waiting', 'running', 'succeeded', 'failed'].includes(status) && status,
    status === 'failed' && task.allowFailure && 'allowed to fail',
    retries > 0 && `retry ${retries}`,
    task.restarts && `restart ${task.restarts}`,
    task.rollback && ROLLBACK[task.rollback],
  ];
  return notes.filter((note) => typeof note === 'string');
}

/**
 * Counts a task's retries. A run that has not ended has an `error` only between attempts. During a rollback, `runId`
 * names the rollback's run.
 */
function retriesOf(state: object, { kind, runId, retries = 0, rollback }: Task): number {
  const run = kind === 'command' && runId !== undefined && !rollback ? selectRun(state, runId) : undefined;
  return run ? run.attempts - (run.error && !hasEnded(run) ? 0 : 1) : retries;
}

function coloredDetailOf(run: Run | undefined): string {
  const line = run?.color && cleanLines(run.output, true).findLast((each) => plainText(each).trim());
  return line ? line.replaceAll('\t', ' ').trim() : '';
}

function detailOf(task: Task, run: Run | undefined): string {
  if (run?.status === 'held') return run.command;
  if (!isOver(task)) return lastLine(plainText(run?.output ?? '')) || (task.output ?? '');
  if (task.error?.code === 'TASK_FAILED' && task.children.length > 0) return '';
  // The command at the start of the message is removed, to leave room for the cause. The full message is printed at the
  // end.
  if (task.error) return task.error.message.replace(/^`[^`]*` (?=exited|was ended)/, '');
  return task.status === 'cancelled' ? '' : (task.reason ?? '');
}
