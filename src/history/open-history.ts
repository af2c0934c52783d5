import * as v from 'valibot';
import type { Failure } from '../../common/errors.js';
import { dateSchema, fields, parseOrThrow } from '../../common/validation/check.js';
import { FILE_NAME, isOpenName, timeInName } from '../../middleware/history/disk/format.js';
import type { RecordingFiles } from '../../middleware/history/disk/files.js';
import type { RecordingReader } from '../../middleware/history/disk/reader.js';
import type { RecordedOutput } from '../../reducers/history/output.js';
import { countSchema, nameSchema } from '../../reducers/options/run-options.js';
import type { Run, RunStatus } from '../../reducers/runs/run.js';
import { ReaderCache } from './reader-cache.js';
import { RecordingDirectory } from './recording-directory.js';
import { viewRecording, type Recording } from './recording.js';

/**
 * Which recorded runs to give. All that is set must hold.
 *
 * @example
 * history.runs({ status: ['failed', 'interrupted'], since: Date.now() - 3_600_000, limit: 20 });
 */
export interface RunFilter {
  status?: RunStatus | readonly RunStatus[];
  /** In what was typed, what it resolved to, or the directory. Case is ignored. */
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
  /** Oldest first. */
  recordings(filter?: { limit?: number }): Recording[];
  /** By its own id, or by that of one of its runs. */
  recording(id: string): Recording | undefined;
  /** The damage met in the files read so far. */
  readonly problems: readonly Failure[];
}

const status = v.picklist(['held', 'queued', 'running', 'succeeded', 'failed', 'cancelled', 'interrupted']);
const time = v.optional(v.pipe(v.union([v.number(), dateSchema]), v.transform(Number)));
const limit = v.optional(countSchema);
const filterSchema = fields({
  status: v.optional(v.union([v.array(status), status])),
  text: v.optional(v.string()),
  since: time,
  until: time,
  limit,
});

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
      if (reader?.replay.runs.has(id) || reader?.header?.id === id) return reader;
    }
    return undefined;
  };
  const withRun = (id: string): RecordingReader | undefined => search(id, (files) => cache.readRun(files, id));
  return {
    runs: (filter = {}) => findRuns(directory, cache, parseOrThrow(filterSchema, filter, 'filter')),
    run: (id) => withRun(id)?.replay.runs.get(id),
    output: (id) => withRun(id)?.replay.outputOf(id),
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

function findRuns(
  directory: RecordingDirectory,
  cache: ReaderCache,
  filter: v.InferOutput<typeof filterSchema>,
): Run[] {
  const { since = 0, until = Infinity, limit = Infinity } = filter;
  const statuses = filter.status && [filter.status].flat();
  const text = filter.text?.toLowerCase();
  const matches = (run: Run): boolean =>
    run.requestedAt >= since &&
    run.requestedAt <= until &&
    (!statuses || statuses.includes(run.status)) &&
    (!text || [[run.typed].flat().join(' '), run.command, run.cwd].some((part) => part.toLowerCase().includes(text)));
  const inOrder = (runs: Run[]): Run[] =>
    runs
      .sort((one, other) => one.requestedAt - other.requestedAt || one.order - other.order)
      .slice(Math.max(0, runs.length - limit));

  let found: Run[] = [];
  for (const files of directory.recordings()) {
    const name = files.names.at(-1)!;
    if (found.length >= limit) found = inOrder(found);
    // Files are read latest first, and a closed recording's name begins with the time of its last request. So the
    // search can stop at a name that is too early.
    const earliest = found.length >= limit ? (found[0]?.requestedAt ?? Date.now()) + 1 : since;
    if (FILE_NAME.test(name) && !isOpenName(name) && name < timeInName(Math.max(0, earliest))) break;
    const isEnough = (runs: Run[]): boolean =>
      runs.some((run) => run.requestedAt < earliest - 1) || runs.filter(matches).length >= limit;
    const reader = limit === Infinity && since === 0 ? cache.readAllRuns(files) : cache.readEnd(files, isEnough);
    for (const run of reader?.replay.runs.values() ?? []) if (matches(run)) found.push(run);
  }
  return inOrder(found);
}
