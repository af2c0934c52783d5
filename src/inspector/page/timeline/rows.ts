import { termsOf } from '../../terms.js';
import { memoised, type PageState } from '../store.js';
import { matches } from '../trace/search.js';
import { countsAs, type Status } from '../trace/track.js';
import { ancestorsOf, buildTree, tracksOf, type Row, type Tree } from '../trace/tree.js';

const selectTree = memoised([(state) => state.trace, (state) => state.trace.tracks.size], buildTree);

/** The rows that the search and the status filter find, or nothing when neither is set. */
export const selectFound = memoised(
  [
    memoised([selectTree, (state) => state.query, (state) => state.query && state.last], search),
    (state) => state.only,
    (state) => (state.only ? state.step : 0),
    selectTree,
  ],
  (found, only, step, { rows }) => {
    const kept = only ? (found ?? rows).filter((row) => hasStatus(row, step, only)) : found;
    return kept && new Set(kept);
  },
);

/** What was found with the groups around it, or else all that is not folded away. */
export const selectRows = memoised(
  [selectTree, selectFound, (state) => state.collapsed],
  ({ rows }, found, collapsed): Row[] => {
    if (!found) return rows.filter((row) => !ancestorsOf(row).some(({ id }) => collapsed.has(id)));
    const around = new Set([...found].flatMap(ancestorsOf));
    return rows.filter((row) => found.has(row) || around.has(row));
  },
);

/** The row of a run or a task. */
export function selectRow(state: PageState, id: string | undefined): Row | undefined {
  return id === undefined ? undefined : selectTree(state).byId.get(id);
}

function hasStatus(row: Row, step: number, status: Status): boolean {
  return tracksOf(row).some((track) => countsAs(track, step) === status);
}

function search({ rows }: Tree, query: string): Row[] | undefined {
  const terms = termsOf(query);
  return terms.length > 0 ? rows.filter((row) => tracksOf(row).some((track) => matches(track, terms))) : undefined;
}
