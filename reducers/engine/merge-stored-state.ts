import { hasEnded, type Run } from '../runs/run.js';
import { byOrder } from '../state/create-records-selector.js';
import { recentOf } from '../state/recent.js';
import type { CommandsState } from '../state/state.js';
import { allItems, editItems, emptyTable, getItem, type Keyed } from '../state/table.js';
import { MAX_FINISHED_LISTS } from '../tasks/reducer.js';
import { isOver, type Task } from '../tasks/task.js';
import { interruptRun, taskInterruption } from './interruption.js';

/** What the app's store holds in place of the engine's state. */
export interface StoredState {
  /** An app may have saved only some of the fields. */
  state: Partial<CommandsState>;
  /** The app put the initial state back, as at a logout. */
  wasReset: boolean;
}

type Finishing = { id: string; order?: number; finishedAt?: number };

/**
 * What the state must be when the store holds one thing and the engine another.
 *
 * The engine is right about its settings and its own records. The records of other processes are added before them,
 * and those that had not ended become `interrupted`. If the app reset its state, what had finished by then is forgotten.
 */
export function mergeStoredState(
  live: CommandsState,
  { state: stored, wasReset }: StoredState,
  at: number,
): CommandsState {
  const { runs: storedRuns = emptyTable, tasks: storedTasks = emptyTable, requests = 0 } = stored;
  const isNew = ({ id }: Keyed): boolean =>
    !id.startsWith(`${live.engine}-`) && !getItem(live.runs, id) && !getItem(live.tasks, id);
  const restoredRuns = allItems<Run>(storedRuns).filter(isNew);
  const restoredTasks = allItems<Task>(storedTasks).filter(isNew);
  const isRestoring = restoredRuns.length + restoredTasks.length > 0;
  if (!isRestoring && !wasReset) return live;

  const offset = isRestoring ? requests : 0;
  const moveBack = <Item extends Run | Task>(item: Item): Item =>
    offset > 0 && item.order !== undefined ? { ...item, order: item.order + offset } : item;
  const runs = [
    ...restoredRuns.map((run) => (hasEnded(run) ? run : interruptRun(run, at))),
    ...allItems(live.runs)
      .filter((run) => !wasReset || !hasEnded(run) || getItem(storedRuns, run.id))
      .map(moveBack),
  ];
  const tasks = [
    ...restoredTasks.map((task) => (isOver(task) ? task : { ...task, ...taskInterruption(at) })),
    ...allItems(live.tasks)
      .filter(({ list }) => !wasReset || !isOver(getItem(live.tasks, list)!) || getItem(storedTasks, list))
      .map(moveBack),
  ];

  const finishedRuns = latest(runs.filter(hasEnded), live.settings.keepFinished);
  const finishedLists = latest(
    tasks.filter((task) => task.list === task.id && isOver(task)),
    MAX_FINISHED_LISTS,
  );
  return {
    ...live,
    requests: live.requests + offset,
    runs: editItems(
      emptyTable,
      runs.filter(({ id }) => !finishedRuns.forgotten.has(id)),
    ),
    finishedRuns: recentOf(finishedRuns.kept),
    tasks: editItems(
      emptyTable,
      tasks.filter(({ list }) => !finishedLists.forgotten.has(list)),
    ),
    finishedLists: recentOf(finishedLists.kept),
  };
}

/** Splits finished records into the latest `count` and the rest. */
function latest(finished: Finishing[], count: number): { kept: string[]; forgotten: Set<string> } {
  const ids = finished
    .sort((one, other) => (one.finishedAt ?? 0) - (other.finishedAt ?? 0) || byOrder(one, other))
    .map(({ id }) => id);
  return { kept: ids.slice(-count), forgotten: new Set(ids.slice(0, -count)) };
}
