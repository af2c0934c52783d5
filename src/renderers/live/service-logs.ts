import type { CommandsAction } from '../../../reducers/state/actions.js';
import { selectTask } from '../../../reducers/tasks/selectors.js';
import type { Task } from '../../../reducers/tasks/task.js';
import { runOf, type List } from '../list.js';
import { Prefixes } from '../prefixes.js';
import { RunLines } from '../run-lines.js';
import { describeRestart } from '../summary.js';
import type { Paint } from '../terminal.js';

/** Gives the function that turns an action into the lines that it adds to the logs of a list's kept services. */
export function followServiceLogs(
  list: List,
  paint: Paint,
  keepsColor: boolean,
): (changed: readonly Task[], action: CommandsAction) => string[] {
  const prefixes = new Prefixes(paint);
  const runs = new RunLines(paint, keepsColor);
  return (changed, action) => {
    for (const task of changed) prefixes.follow(task);
    const state = list.getState();
    const run = runOf(list, action);
    const id = action.type === 'TASK_RESTARTING' ? action.payload.id : run?.task;
    const task = id === undefined ? undefined : selectTask(state, id);
    if (!task?.keep || task.list !== list.id) return [];
    const lines =
      action.type === 'TASK_RESTARTING'
        ? [paint('yellow', describeRestart(task, action.payload))]
        : runs.take(run!, action);
    const prefix = prefixes.of(state, task);
    return lines.map((line) => `${prefix} ${line}`);
  };
}
