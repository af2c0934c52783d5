import { createRecordsSelector } from '../state/create-records-selector.js';
import { selectCommands } from '../state/find-state.js';
import { getItem } from '../state/table.js';
import type { Task } from './task.js';

/**
 * One task's record, or a list's. The latest 50 finished lists are kept.
 *
 * @example
 * const task = useSelector((state: RootState) => selectTask(state, id));
 */
export function selectTask(root: object, id: string): Task | undefined {
  return getItem(selectCommands(root).tasks, id);
}

/**
 * Every list in the store, oldest first. Follow `children` with `selectTask`.
 *
 * @example
 * const running = selectTaskLists(store.getState()).filter(({ status }) => status === 'running');
 */
export const selectTaskLists: (root: object) => readonly Task[] = createRecordsSelector(
  ({ tasks }) => tasks,
  (task: Task) => task.list === task.id,
);
