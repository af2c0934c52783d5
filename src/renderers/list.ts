import type { Renderer } from '../../middleware/tasks/renderer.js';
import type { Run } from '../../reducers/runs/run.js';
import { selectRun } from '../../reducers/runs/selectors.js';
import type { CommandsAction } from '../../reducers/state/actions.js';
import { selectTask } from '../../reducers/tasks/selectors.js';
import type { Task } from '../../reducers/tasks/task.js';
import { oneLine } from './text.js';

export type List = Parameters<Renderer>[0];

export interface Row {
  task: Task;
  depth: number;
  parent?: Row;
}

/** Every task that is shown, from the top down. The list itself is not among them. */
export function rowsOf(state: object, list: Task): Row[] {
  const rows: Row[] = [];
  const visit = ({ children }: Task, depth: number, parent?: Row): void => {
    for (const id of children) {
      const task = selectTask(state, id)!;
      if (task.status === 'disabled') continue;
      const row = { task, depth, parent };
      rows.push(row);
      visit(task, depth + 1, row);
    }
  };
  visit(list, 0);
  return rows;
}

/** The titles from below the list down to this task. */
export function pathOf(state: object, { title, parent, list }: Task): string {
  const above = parent === undefined || parent === list ? '' : `${pathOf(state, selectTask(state, parent)!)} › `;
  return above + oneLine(title);
}

/** The run that an action is about, if one of this list's tasks started it. */
export function runOf({ id: list, getState }: List, action: CommandsAction): (Run & { task: string }) | undefined {
  const state = getState();
  const id = runIdOf(action);
  const run = id === undefined ? undefined : selectRun(state, id);
  const isOurs = run?.task !== undefined && selectTask(state, run.task)?.list === list;
  return isOurs ? (run as Run & { task: string }) : undefined;
}

function runIdOf(action: CommandsAction): string | undefined {
  switch (action.type) {
    case 'MAP_AND_RUN':
      return action.meta.id;
    case 'EXEC_REQUEST':
    case 'RUN_OUTPUT':
    case 'RUN_RETRYING':
    case 'RUN_FINISHED':
      return action.payload.id;
    default:
      return undefined;
  }
}
