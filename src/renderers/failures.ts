import { selectTask } from '../../reducers/tasks/selectors.js';
import type { Task } from '../../reducers/tasks/task.js';
import { pathOf } from './list.js';
import type { Paint } from './terminal.js';
import { plainLines } from './text.js';

type OutputOf = (id: string) => string;

/** A block for each failure of a list that has ended: the task, its output and its error. */
export function describeFailures(state: object, list: Task, paint: Paint, outputOf: OutputOf = () => ''): string[] {
  return failuresIn(state, list).flatMap((task) => {
    const { id, error, rollbackError, allowFailure } = task;
    const style = allowFailure ? 'yellow' : 'red';
    const output = outputOf(id);
    const errors = [
      ...(error ? [withoutQuote(error.message, output)] : []),
      ...(rollbackError ? [`Rolling back: ${withoutQuote(rollbackError.message, output)}`] : []),
    ];
    return [
      '',
      paint(style, `✗ ${paint('bold', pathOf(state, task))}${allowFailure ? ' (allowed to fail)' : ''}`),
      ...(output.trim() ? plainLines(output) : []).map((line) => `  ${line}`),
      ...errors.flatMap(plainLines).map((line) => `  ${paint(style, line)}`),
    ];
  });
}

/**
 * A task that failed only because its members did is replaced by those members. A refused list has no members, so it is
 * shown itself.
 */
function failuresIn(state: object, task: Task): Task[] {
  // What failed under a function that succeeded belongs to its earlier attempts.
  if (task.status === 'succeeded' && task.kind !== 'group') return [];
  const inner = task.children.flatMap((id) => failuresIn(state, selectTask(state, id)!));
  const hasOwnError = task.error && !(task.error.code === 'TASK_FAILED' && inner.length > 0);
  return hasOwnError || task.rollbackError ? [...inner, task] : inner;
}

/**
 * A command's error message ends with the tail of its stderr. That part is removed when the output just above shows it.
 */
function withoutQuote(message: string, output: string): string {
  const end = message.indexOf(':\n');
  const isQuote = end >= 0 && output.includes(message.slice(end + 2));
  return isQuote ? `${message.slice(0, end)}.` : message;
}
