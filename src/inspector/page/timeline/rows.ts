import { createSelector, lruMemoize } from '@reduxjs/toolkit';
import type { PageState } from '../store.js';
import { matches, termsOf } from '../trace/search.js';
import type { Trace } from '../trace/trace.js';
import { phaseAt, type RunTrack, type Status, type TaskTrack, type Track } from '../trace/track.js';

/** One line of the timeline. A task that is one command shares its line with that run. */
export interface Row {
  id: string;
  task?: TaskTrack;
  run?: RunTrack;
  parent?: Row;
  depth: number;
  isGroup: boolean;
}

/** Only the latest result: the default would keep one for each step that the slider has passed. */
export const memoised = createSelector.withTypes<PageState>();
export const LATEST_ONLY = { memoize: lruMemoize, argsMemoize: lruMemoize };

const selectTree = memoised([(state) => state.trace, (state) => state.trace.tracks.size], growTree, LATEST_ONLY);

/** The rows that the search and the status filter find, or nothing when neither is set. */
export const selectFound = memoised(
  [
    memoised([selectTree, (state) => state.query, (state) => state.query && state.last], search, LATEST_ONLY),
    (state) => state.only,
    (state) => (state.only ? state.step : 0),
    selectTree,
  ],
  (found, only, step, { rows }) => {
    const kept = only ? (found ?? rows).filter((row) => hasStatus(row, step, only)) : found;
    return kept && new Set(kept);
  },
  LATEST_ONLY,
);

/** What was found with the groups around it, or else all that is not folded away. */
export const selectRows = memoised(
  [selectTree, selectFound, (state) => state.collapsed],
  ({ rows }, found, collapsed): Row[] => {
    if (!found) return rows.filter((row) => !ancestorsOf(row).some(({ id }) => collapsed.has(id)));
    const around = new Set([...found].flatMap(ancestorsOf));
    return rows.filter((row) => found.has(row) || around.has(row));
  },
  LATEST_ONLY,
);

/** The row of a run or a task. */
export function selectRow(state: PageState, id: string | undefined): Row | undefined {
  return id === undefined ? undefined : selectTree(state).byId.get(id);
}

export function tracksOf({ task, run }: Row): Track[] {
  return [task, run].filter((track) => track !== undefined);
}

/** A task counts as running while its command still waits, and then the wait says more. */
export function statusAt({ task, run }: Row, step: number): Status | undefined {
  const [ofTask, ofRun] = [task && phaseAt(task, step)?.status, run && phaseAt(run, step)?.status];
  return ofRun === 'held' || ofRun === 'queued' ? ofRun : (ofTask ?? ofRun);
}

export function ancestorsOf({ parent }: Row): Row[] {
  return parent ? [...ancestorsOf(parent), parent] : [];
}

function hasStatus(row: Row, step: number, status: Status): boolean {
  return tracksOf(row).some((track) => countsAs(track, step) === status);
}

/** The tally is of runs, and of the tasks that wait for approval. */
export function countsAs(track: Track, step: number): Status | undefined {
  const status = phaseAt(track, step)?.status;
  return track.kind === 'run' || status === 'held' ? status : undefined;
}

function search({ rows }: { rows: Row[] }, query: string): Row[] | undefined {
  const terms = termsOf(query);
  return terms.length > 0 ? rows.filter((row) => tracksOf(row).some((track) => matches(track, terms))) : undefined;
}

function growTree({ tracks }: Trace): { rows: Row[]; byId: Map<string, Row> } {
  const members = new Map<Track | undefined, Track[]>();
  for (const track of tracks.values()) {
    const owner = tracks.get((track.kind === 'run' ? track.record.task : track.record.parent) ?? '');
    if (!members.get(owner)?.push(track)) members.set(owner, [track]);
  }
  const [rows, byId] = [[] as Row[], new Map<string, Row>()];
  const add = (track: Track, parent?: Row): void => {
    const row: Row = {
      id: track.id,
      [track.kind]: track,
      parent,
      depth: parent ? parent.depth + 1 : 0,
      isGroup: false,
    };
    const inside = inOrder(members.get(track) ?? [], row.task);
    const isCommand = row.task?.record.kind === 'command' || row.task?.record.kind === 'service';
    if (isCommand && inside.length === 1 && inside[0]!.kind === 'run') row.run = inside.pop() as RunTrack;
    row.isGroup = inside.length > 0;
    rows.push(row);
    for (const { id } of tracksOf(row)) byId.set(id, row);
    for (const member of inside) add(member, row);
  };
  for (const track of inOrder(members.get(undefined) ?? [])) add(track);
  return { rows, byId };
}

/** Runs and lists go by when they were requested, and subtasks after them as their parent lists them. */
function inOrder(tracks: Track[], parent?: TaskTrack): Track[] {
  if (tracks.length < 2) return tracks;
  const places = new Map(parent?.record.children.map((id, index) => [id, index]));
  const place = ({ id }: Track): number => places.get(id) ?? -1;
  return tracks.sort((one, other) => place(one) - place(other) || (one.record.order ?? 0) - (other.record.order ?? 0));
}
