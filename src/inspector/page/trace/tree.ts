import type { Trace } from './trace.js';
import { phaseAt, type RunTrack, type Status, type TaskTrack, type Track } from './track.js';

/** One line of the timeline. A task that is one command shares its line with that run. */
export interface Row {
  id: string;
  task?: TaskTrack;
  run?: RunTrack;
  parent?: Row;
  depth: number;
  isGroup: boolean;
}

export interface Tree {
  /** Each group, then what is inside it. */
  rows: Row[];
  /** By the id of a run or a task. */
  byId: Map<string, Row>;
}

export function buildTree({ tracks }: Trace): Tree {
  const members = new Map<Track | undefined, Track[]>();
  for (const track of tracks.values()) {
    const owner = tracks.get((track.kind === 'run' ? track.record.task : track.record.parent) ?? '');
    if (!members.get(owner)?.push(track)) members.set(owner, [track]);
  }
  const rows: Row[] = [];
  const byId = new Map<string, Row>();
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

export function tracksOf({ task, run }: Row): Track[] {
  return [task, run].filter((track) => track !== undefined);
}

/** A task counts as running while its command is held or queued. In that case the command's status is shown. */
export function statusAt({ task, run }: Row, step: number): Status | undefined {
  const ofTask = task && phaseAt(task, step)?.status;
  const ofRun = run && phaseAt(run, step)?.status;
  return ofRun === 'held' || ofRun === 'queued' ? ofRun : (ofTask ?? ofRun);
}

export function ancestorsOf({ parent }: Row): Row[] {
  return parent ? [...ancestorsOf(parent), parent] : [];
}
