import { readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { FILE_NAME, isOpenName } from '../../middleware/history/disk/format.js';
import { RecordingReader } from '../../middleware/history/disk/reader.js';
import { CmduxError, codeOf, type Failure, messageOf } from '../../common/errors.js';

/** The recordings in a directory, or one recording file. Files are read when they are asked for. */
export class RecordingDirectory {
  /** The damage met so far, by file. */
  readonly problems = new Map<string, readonly Failure[]>();
  readonly #path: string;
  readonly #isFile: boolean;

  constructor(path: string) {
    this.#path = resolve(path);
    this.#isFile = statSync(this.#path, { throwIfNoEntry: false })?.isFile() ?? false;
  }

  /** File names: those still open, then the rest, with the latest requests first. Most readers want only a few. */
  *names(): Generator<string, void, void> {
    if (this.#isFile) return yield this.#path;
    const names = listDirectory(this.#path).sort().reverse();
    for (const name of names.filter(isOpenName)) if (FILE_NAME.test(name)) yield name;
    for (const name of names) if (!isOpenName(name) && FILE_NAME.test(name)) yield name;
  }

  /** In a directory, a file that cannot be read becomes a problem, and the others are still there to see. */
  read(name: string): RecordingReader | undefined {
    const reader = new RecordingReader(resolve(this.#path, name));
    try {
      this.refresh(reader);
      this.problems.set(name, reader.problems);
      return reader;
    } catch (thrown) {
      const failure: Failure = { code: 'HISTORY', message: messageOf(thrown) };
      if (this.#isFile) throw new CmduxError(failure);
      if (!isMissing(thrown)) this.problems.set(name, [failure]);
      return undefined;
    }
  }

  /** Follows the file to its final name, if its writer has closed it meanwhile. */
  refresh(reader: RecordingReader): void {
    try {
      reader.refresh();
    } catch (thrown) {
      const ending = /_\w+(?=\.open\.jsonl$)/.exec(reader.path)?.[0];
      const closed =
        isMissing(thrown) && listDirectory(dirname(reader.path)).find((name) => name.endsWith(`${ending}.jsonl`));
      if (!closed) throw thrown;
      reader.path = join(dirname(reader.path), closed);
      reader.refresh();
    }
  }

  /** The recordings that may hold this id, or that have it as their own. */
  *holding(id: string): Generator<RecordingReader> {
    for (const name of this.names()) {
      const reader = (this.#isFile || FILE_NAME.exec(name)?.[1] === id.split('-')[0]) && this.read(name);
      if (reader) yield reader;
    }
  }
}

/** A directory that nothing has recorded to yet is an empty history. */
function listDirectory(path: string): string[] {
  try {
    return readdirSync(path);
  } catch (thrown) {
    if (isMissing(thrown)) return [];
    throw new CmduxError({ code: 'HISTORY', message: `History cannot be read: ${messageOf(thrown)}` });
  }
}

function isMissing(thrown: unknown): boolean {
  return codeOf(thrown) === 'ENOENT';
}
