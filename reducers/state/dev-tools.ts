import { isRecord } from '../../common/validation/check.js';
import type { Run } from '../runs/run.js';
import type { ScheduleNode } from '../tasks/schedule-node.js';
import type { Task } from '../tasks/task.js';
import { findState, pathOfState } from './find-state.js';
import { initialState, type CommandsState } from './state.js';
import { allItems, compareIds, editItems, emptyTable, type Keyed, type Table } from './table.js';

/**
 * Options for Redux DevTools, which make it show runs and tasks by id. They change only what it shows.
 *
 * @example
 * configureStore({ reducer, middleware, devTools: devToolsOptions });
 */
export const devToolsOptions = {
  stateSanitizer: <Root>(root: Root): Root =>
    isRecord(root) && findState(root) ? (replaceAt(root, pathOfState(root)) as Root) : root,
};

function replaceAt(parent: Record<string, unknown>, [key, ...rest]: readonly string[]): object {
  if (key === undefined) return readable(parent as unknown as CommandsState);
  return { ...parent, [key]: replaceAt(parent[key] as Record<string, unknown>, rest) };
}

/** Leaves out the counters, which change at every action and would clutter each diff. */
function readable(state: CommandsState): object {
  const { runs, tasks, schedule, cmduxState, step, hasMissedStep, requests, finishedRuns, finishedLists, ...rest } =
    state;
  return { runs: byId(runs), tasks: byId(tasks), ...rest, schedule: byId(schedule) };
}

/** Undoes `readable`. When DevTools imports a long session, it starts the reducer from a state that it had shown. */
export function fromDevTools(state: CommandsState): CommandsState {
  if (state?.cmduxState || ![state?.runs, state?.tasks, state?.schedule].every(isRecord)) return state;
  const runs = Object.values(state.runs as object) as Run[];
  const tasks = Object.values(state.tasks as object) as Task[];
  return {
    ...initialState,
    ...state,
    runs: editItems(emptyTable, runs),
    tasks: editItems(emptyTable, tasks),
    schedule: editItems(emptyTable, Object.values(state.schedule as object) as ScheduleNode[]),
    requests: [...runs, ...tasks].reduce((count, { order = 0 }) => Math.max(count, order + 1), 0),
  };
}

function byId<Item extends Keyed>(table: Table<Item>): Record<string, Item> {
  return Object.fromEntries(
    allItems(table)
      .sort(compareIds)
      .map((item) => [item.id, item]),
  );
}
