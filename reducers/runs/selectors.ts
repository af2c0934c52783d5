import { createRecordsSelector } from '../state/create-records-selector.js';
import { selectCommands } from '../state/find-state.js';
import { getItem } from '../state/table.js';
import { hasEnded, type Run } from './run.js';

type RunsSelector = (root: object) => readonly Run[];

/**
 * One run's record, until it is among the oldest finished runs and is forgotten.
 *
 * @example
 * const run = useSelector((state: RootState) => selectRun(state, id));
 */
export function selectRun(root: object, id: string): Run | undefined {
  return getItem(selectCommands(root).runs, id);
}

/**
 * Every run in the store, oldest first.
 *
 * @example
 * const latest = selectRuns(store.getState()).at(-1);
 */
export const selectRuns: RunsSelector = selectRunsWhere(() => true);

/**
 * The runs that wait for a release, oldest first. Those with `options.hold` wait to be named.
 *
 * @example
 * const awaitingApproval = useSelector(selectHeldRuns);
 */
export const selectHeldRuns: RunsSelector = selectRunsWhere(({ status }) => status === 'held');

/**
 * The runs that have not ended, oldest first.
 *
 * @example
 * const busy = selectPendingRuns(store.getState()).length > 0;
 */
export const selectPendingRuns: RunsSelector = selectRunsWhere((run) => !hasEnded(run));

function selectRunsWhere(chosen: (run: Run) => boolean): RunsSelector {
  return createRecordsSelector(({ runs }) => runs, chosen);
}
