import { findRecording, isMissing, MAX_LISTINGS, type RecordingFiles } from '../../middleware/history/disk/files.js';
import { isOpenName } from '../../middleware/history/disk/format.js';
import { RecordingReader } from '../../middleware/history/disk/reader.js';
import type { Replay } from '../../middleware/history/disk/replay.js';
import { findListIds, findRequest, measureFiles, placeAt, type Extent } from '../../middleware/history/disk/seek.js';
import { hasEnded } from '../../reducers/runs/run.js';
import { isOver } from '../../reducers/tasks/task.js';
import type { RecordingDirectory } from './recording-directory.js';

/** A recording up to this size is always read whole. */
const SMALL_RECORDING_BYTES = 64 * 1024;
/** The end of a recording is read from this far back, and then from `GROWTH` times further until it is enough. */
const FIRST_END_BYTES = 32 * 1024;
const GROWTH = 4;
/** The readers used least lately are dropped when the others have read more than this. The latest always stays. */
const MAX_CACHED_BYTES = 64 * 2 ** 20;

/** What has been read of one recording. */
interface Cached {
  files: RecordingFiles;
  extents: Extent[];
  /** A reader of the whole recording or of its end, and the position where it started. */
  end?: { reader: RecordingReader; from: number };
  /** A reader of the run or the list that was last asked for. */
  run?: { reader: RecordingReader; id: string };
}

/**
 * Reads as little of a recording as answers a question, and remembers it for the next. Damage in a stretch leads to a
 * reading of the whole, which can name the line and use the checkpoints.
 */
export class ReaderCache {
  readonly #directory: RecordingDirectory;
  /** In the order of their last use. */
  readonly #cached = new Map<string, Cached>();
  #bytes = 0;

  constructor(directory: RecordingDirectory) {
    this.#directory = directory;
  }

  readSteps(files: RecordingFiles): RecordingReader | undefined {
    return this.#use(files, (cached) => {
      if (!cached.end?.reader.replay.keepsSteps)
        cached.end = { from: 0, reader: new RecordingReader(cached.files, { keepsSteps: true }) };
      return readFrom(cached, 0);
    });
  }

  readAllRuns(files: RecordingFiles): RecordingReader | undefined {
    return this.#use(files, (cached) => readFrom(cached, 0));
  }

  /** Reads back from the end until what was requested there is enough. */
  readEnd(files: RecordingFiles, isEnough: (replay: Replay) => boolean): RecordingReader | undefined {
    return this.#use(files, (cached) => {
      const size = sizeOf(cached);
      for (let bytes = FIRST_END_BYTES; ; bytes = GROWTH * (size - cached.end!.from)) {
        const reader = readFrom(cached, size <= Math.max(2 * bytes, SMALL_RECORDING_BYTES) ? 0 : size - bytes);
        if (reader.isWhole || isEnough(reader.replay)) return reader;
      }
    });
  }

  /** Oldest first. */
  readListIds(files: RecordingFiles): string[] {
    let ids: string[] = [];
    this.#use(files, (cached) => {
      ids = findListIds(cached.extents);
      return readFrom(cached, cached.end?.from ?? 0);
    });
    return ids;
  }

  /** Reads from the request of a run or a list to its end. */
  readRequest(files: RecordingFiles, id: string): RecordingReader | undefined {
    return this.#use(files, (cached) => {
      const { end, extents } = cached;
      if (end && (end.reader.isWhole || holds(end.reader.replay, id))) return readFrom(cached, end.from);
      // The reader of a list also has its runs.
      if (cached.run?.id !== id && !(cached.run && holds(cached.run.reader.replay, id))) {
        const place = sizeOf(cached) > SMALL_RECORDING_BYTES ? findRequest(extents, id) : undefined;
        cached.run = place && { id, reader: new RecordingReader(cached.files, { start: place }) };
      }
      const reader = cached.run?.reader;
      reader?.refresh(() => reader.problems.length > 0 || hasEndOf(reader.replay, id));
      return reader && holds(reader.replay, id) && reader.problems.length === 0 ? reader : readFrom(cached, 0);
    });
  }

  #use(files: RecordingFiles, read: (cached: Cached) => RecordingReader): RecordingReader | undefined {
    const known = this.#take(files.id);
    const attempt = (listed: RecordingFiles, listings: number): RecordingReader => {
      try {
        const extents = measureFiles(listed);
        const cached = { ...(known && isStillTrue(known, extents) && known), files: listed, extents };
        const reader = read(cached);
        this.#keep(cached);
        return reader;
      } catch (thrown) {
        // A writer may have renamed or pruned a file since the listing.
        const again = isMissing(thrown) && listings < MAX_LISTINGS && findRecording(files.dir, files.id);
        if (!again || again.names.length === 0) throw thrown;
        return attempt(again, listings + 1);
      }
    };
    return this.#directory.read(files, () => attempt(files, 1));
  }

  #take(id: string): Cached | undefined {
    const cached = this.#cached.get(id);
    this.#cached.delete(id);
    if (cached) this.#bytes -= weigh(cached);
    return cached;
  }

  #keep(cached: Cached): void {
    for (const id of this.#cached.keys()) {
      if (this.#bytes <= MAX_CACHED_BYTES) break;
      this.#take(id);
    }
    this.#cached.set(cached.files.id, cached);
    this.#bytes += weigh(cached);
  }
}

/** Whether the request of this run or list is among the steps that were read. */
export function holds({ runs, tasks }: Replay, id: string): boolean {
  return runs.has(id) || tasks.has(id);
}

function hasEndOf({ runs, tasks }: Replay, id: string): boolean {
  const run = runs.get(id);
  const list = tasks.get(id);
  return run ? hasEnded(run) : list !== undefined && isOver(list);
}

/** An up-to-date reader that started at this position or before it. */
function readFrom(cached: Cached, from: number): RecordingReader {
  if (!cached.end || cached.end.from > from)
    cached.end = {
      from,
      reader: new RecordingReader(cached.files, { start: from > 0 ? placeAt(cached.extents, from) : undefined }),
    };
  const reader = cached.end.reader.refresh();
  return reader.isWhole || reader.problems.length === 0 ? reader : readFrom(cached, 0);
}

/** Whether the files are as they were read, apart from what a live writer has added. */
function isStillTrue({ extents: before, end, run }: Cached, now: Extent[]): boolean {
  const isLive = [end, run].every((each) => each?.reader.isLive ?? true);
  if (!isLive && now.length > before.length) return false;
  return before.every((was, index) => {
    const is = now[index];
    if (is?.part !== was.part) return false;
    const isSame = is.end === was.end && is.modifiedAt === was.modifiedAt;
    return isSame || (isLive && isOpenName(was.path) && is.end >= was.end);
  });
}

function sizeOf({ extents }: Cached): number {
  return extents.at(-1)!.end;
}

function weigh(cached: Cached): number {
  return sizeOf(cached) - (cached.run ? 0 : (cached.end?.from ?? 0));
}
