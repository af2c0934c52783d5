import { statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { findRecording, isMissing, listRecordings, type RecordingFiles } from '../../middleware/history/disk/files.js';
import { idIn } from '../../middleware/history/disk/format.js';
import { RecordingReader } from '../../middleware/history/disk/reader.js';
import { CmduxError, type Failure, messageOf } from '../../common/errors.js';

/** The recordings in a directory, or the one that a file belongs to. Files are read when they are asked for. */
export class RecordingDirectory {
  /** The damage met so far, by recording. */
  readonly problems = new Map<string, readonly Failure[]>();
  readonly #path: string;
  readonly #isFile: boolean;

  constructor(path: string) {
    this.#path = resolve(path);
    this.#isFile = statSync(this.#path, { throwIfNoEntry: false })?.isFile() ?? false;
  }

  /** Those still open, then the rest, with the latest requests first. */
  recordings(): Iterable<RecordingFiles> {
    if (!this.#isFile) return listRecordings(this.#path);
    const dir = dirname(this.#path);
    const name = basename(this.#path);
    const id = idIn(name);
    const files = id ? findRecording(dir, id) : undefined;
    return [files?.names.length ? files : { dir, id, names: [name] }];
  }

  /** The recordings that may hold this id, or that have it as their own. */
  holding(id: string): Iterable<RecordingFiles> {
    if (this.#isFile) return this.recordings();
    return [findRecording(this.#path, id.split('-')[0]!)].filter(({ names }) => names.length > 0);
  }

  /** In a directory, a recording that cannot be read becomes a problem, and the others are still there to see. */
  read(files: RecordingFiles, read: () => RecordingReader): RecordingReader | undefined {
    try {
      const reader = read();
      if (reader.isWhole) this.problems.set(files.id, reader.problems);
      return reader;
    } catch (thrown) {
      const failure: Failure = { code: 'HISTORY', message: messageOf(thrown) };
      if (!isMissing(thrown)) this.problems.set(files.id, [failure]);
      if (this.#isFile) throw new CmduxError(failure);
      return undefined;
    }
  }
}
