import { selectTask } from '../../reducers/tasks/selectors.js';
import type { Task } from '../../reducers/tasks/task.js';
import { pathOf } from './list.js';
import type { Paint } from './terminal.js';
import { plainLines, plainText } from './text.js';

/** A quote is not repeated when it is this near the end of the output. */
const MAX_LINES_IN_SIGHT = 20;

/** A task's output, as lines that are safe to print. */
export type OutputOf = (id: string) => string[];

/** A block for each failure of a list that has ended: the task, its output and its error. */
export function describeFailures(state: object, list: Task, paint: Paint, outputOf: OutputOf = () => []): string[] {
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
      ...output.map((line) => `  ${line}`),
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

/** A command's error message ends with a quote from its output. That is removed when the lines just above show it. */
function withoutQuote(message: string, output: string[]): string {
  const end = message.indexOf(':\n');
  const inSight = plainText(output.slice(-MAX_LINES_IN_SIGHT).join('\n'));
  const isShown =
    end >= 0 && plainLines(message.slice(end + 2)).every((line) => line === '…' || inSight.includes(line));
  return isShown ? `${message.slice(0, end)}.` : message;
}
