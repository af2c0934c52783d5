import type { CommandsState } from '../../reducers/state/state.js';
import { getItem } from '../../reducers/state/table.js';
import type { TaskEnd } from '../../reducers/tasks/actions.js';
import type { TaskResult } from '../live/tasks-handle.js';
import type { Failure } from '../../common/errors.js';

const MAX_NAMED_FAILURES = 50;

/** Why a list did not succeed, in words that name every failure. */
export function explainList(state: CommandsState, members: readonly string[], end: TaskEnd): Failure | undefined {
  if (end.status === 'cancelled') return { code: 'CANCELLED', message: 'The tasks were cancelled.' };
  const failures = end.error ? describeFailures(state, members, '') : [];
  const more = failures.length > MAX_NAMED_FAILURES ? [`… and ${failures.length - MAX_NAMED_FAILURES} more.`] : [];
  const message = [...failures.slice(0, MAX_NAMED_FAILURES), ...more].join('\n');
  return message ? { code: 'TASK_FAILED', message } : end.error;
}

export function resultsOf(state: CommandsState, ids: readonly string[]): TaskResult[] {
  return ids.map((id) => {
    const { name, title, status, children, ...task } = getItem(state.tasks, id)!;
    const result: TaskResult = { id: name ?? id, title, status };
    for (const key of ['reason', 'error', 'runId', 'rollback', 'rollbackError', 'durationMs'] as const) {
      if (task[key] !== undefined) Object.assign(result, { [key]: task[key] });
    }
    if (children.length > 0) result.tasks = resultsOf(state, children);
    return result;
  });
}

/** A task that failed only because its members did is not listed. The failed members are listed instead. */
function describeFailures(state: CommandsState, ids: readonly string[], above: string): string[] {
  return ids.flatMap((id) => {
    const { title, status, error, rollbackError, allowFailure, children, kind } = getItem(state.tasks, id)!;
    // A group that succeeded is still searched, since its service may have died later. A function that succeeded is
    // not, since any failures below it belong to earlier attempts.
    if (allowFailure || (status === 'succeeded' && kind !== 'group')) return [];
    const inner = describeFailures(state, children, `${above}${title} › `);
    const own =
      error && !(error.code === 'TASK_FAILED' && inner.length > 0) ? [`${above}${title}: ${error.message}`] : [];
    return [...inner, ...own, ...(rollbackError ? [`${above}${title}, rolling back: ${rollbackError.message}`] : [])];
  });
}
