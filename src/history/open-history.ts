import * as v from 'valibot';
import type { Failure } from '../../common/errors.js';
import { fields, parseOrThrow } from '../../common/validation/check.js';
import { dateSchema } from '../../common/validation/kind-schemas.js';
import type { RecordingFiles } from '../../middleware/history/disk/files.js';
import type { RecordingReader } from '../../middleware/history/disk/reader.js';
import type { RecordedOutput } from '../../reducers/history/output.js';
import { countSchema, nameSchema } from '../../reducers/options/run-options.js';
import type { Run, RunStatus } from '../../reducers/runs/run.js';
import { findLatest, readLists, readRuns, readRunsAndLists } from './find-latest.js';
import { holds, ReaderCache } from './reader-cache.js';
import { viewList, viewTasks, type RecordedList, type RecordedTask } from './recorded-list.js';
import { RecordingDirectory } from './recording-directory.js';
import { viewRecording, type Recording } from './recording.js';

/**
 * Which recorded runs or lists to give. All that is set must hold.
 *
 * @example
 * history.runs({ status: ['failed', 'interrupted'], since: Date.now() - 3_600_000, limit: 20 });
 */
export interface RunFilter {
  status?: RunStatus | readonly RunStatus[];
  /** In what was typed, what it resolved to, a list's name or title, or the directory. Case is ignored. */
  text?: string;
  /** When it was requested. */
  since?: number | Date;
  until?: number | Date;
  /** Only the latest so many. */
  limit?: number;
}

/**
 * Recordings on disk. Each call reads, synchronously, only what it needs and has not read yet, so give a `limit` where you can.
 *
 * @example
 * const last = (await openHistory(dir)).runs({ limit: 1 })[0];
 */
export interface StoredHistory {
  /** Across recordings, oldest first. */
  runs(filter?: RunFilter): Run[];
  run(id: string): Run | undefined;
  output(runId: string): RecordedOutput | undefined;
  /** Task lists, oldest first. */
  lists(filter?: RunFilter): RecordedList[];
  list(id: string): RecordedList | undefined;
  /** A list's own tasks, each with its subtasks and runs. */
  tasks(listId: string): RecordedTask[] | undefined;
  /** Both in one order. `taskRuns: false` leaves out the runs that belong to a list. */
  runsAndLists(filter?: RunFilter & { taskRuns?: boolean }): (Run | RecordedList)[];
  /** Oldest first. */
  recordings(filter?: { limit?: number }): Recording[];
  /** By its own id, or by that of one of its runs or lists. */
  recording(id: string): Recording | undefined;
  /** The damage met in the files read so far. */
  readonly problems: readonly Failure[];
}

const status = v.picklist(['held', 'queued', 'running', 'succeeded', 'failed', 'cancelled', 'interrupted']);
const time = v.optional(v.pipe(v.union([v.number(), dateSchema]), v.transform(Number)));
const limit = v.optional(countSchema);
const filterEntries = {
  status: v.optional(v.union([v.array(status), status])),
  text: v.optional(v.string()),
  since: time,
  until: time,
  limit,
};
const filterSchema = fields(filterEntries);
const mixedFilterSchema = fields({ ...filterEntries, taskRuns: v.optional(v.boolean(), true) });

/**
 * Opens a directory of recordings, or one recording, for reading. Nothing runs.
 *
 * @example
 * const history = await openHistory(dir);
 * for (const run of history.runs({ status: 'interrupted' })) console.log(run.command, history.output(run.id)?.all);
 */
export function openHistory(path: string): Promise<StoredHistory> {
  return Promise.resolve().then(() => viewDirectory(new RecordingDirectory(parseOrThrow(nameSchema, path, 'path'))));
}

function viewDirectory(directory: RecordingDirectory): StoredHistory {
  const cache = new ReaderCache(directory);
  const search = (
    id: string,
    read: (files: RecordingFiles) => RecordingReader | undefined,
  ): RecordingReader | undefined => {
    for (const files of directory.holding(id)) {
      const reader = read(files);
      if (reader && (holds(reader.replay, id) || reader.header?.id === id)) return reader;
    }
    return undefined;
  };
  const withRequest = (id: string): RecordingReader | undefined => search(id, (files) => cache.readRequest(files, id));
  return {
    runs: (filter = {}) => findLatest(directory, readRuns(cache), parseOrThrow(filterSchema, filter, 'filter')),
    run: (id) => withRequest(id)?.replay.runs.get(id),
    output(id) {
      const replay = withRequest(id)?.replay;
      return replay?.tasks.has(id) ? undefined : replay?.outputOf(id);
    },
    lists: (filter = {}) => findLatest(directory, readLists(cache), parseOrThrow(filterSchema, filter, 'filter')),
    list(id) {
      const list = withRequest(id)?.replay.lists.get(id);
      return list && viewList(list);
    },
    tasks(id) {
      const replay = withRequest(id)?.replay;
      return replay?.lists.has(id) ? viewTasks(replay, id) : undefined;
    },
    runsAndLists(filter = {}) {
      const { taskRuns, ...rest } = parseOrThrow(mixedFilterSchema, filter, 'filter');
      return findLatest(directory, readRunsAndLists(cache, taskRuns), rest);
    },
    recordings(filter = {}) {
      const latest = [...directory.recordings()].slice(0, parseOrThrow(fields({ limit }), filter, 'filter').limit);
      const recordings = latest.flatMap((files) => cache.readSteps(files) ?? []).map(viewRecording);
      return recordings.sort((one, other) => one.startedAt - other.startedAt);
    },
    recording(id) {
      const reader = search(id, (files) => cache.readSteps(files));
      return reader && viewRecording(reader);
    },
    get problems() {
      return [...directory.problems.values()].flat();
    },
  };
}
