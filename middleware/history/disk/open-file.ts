import { closeSync, fstatSync, mkdirSync, openSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

/** The file of a recording that is being written. */
export class OpenFile {
  readonly #path: string;
  readonly #descriptor: number;
  readonly #inode: number;
  #size = 0;

  constructor(path: string) {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    this.#path = path;
    this.#descriptor = openSync(path, 'ax', 0o600);
    this.#inode = fstatSync(this.#descriptor).ino;
  }

  write(text: string): void {
    const bytes = Buffer.from(text);
    writeFileSync(this.#descriptor, bytes);
    this.#size += bytes.length;
  }

  /** Whether it has been removed, moved, replaced or emptied. Writes would still succeed, and reach nobody. */
  isLost(): boolean {
    try {
      const { ino, size } = statSync(this.#path);
      return ino !== this.#inode || size < this.#size;
    } catch {
      return true;
    }
  }

  close(finalPath: string, lastLine = ''): void {
    try {
      try {
        if (lastLine) this.write(lastLine);
      } finally {
        closeSync(this.#descriptor);
      }
      renameSync(this.#path, finalPath);
    } catch {
      // The file was removed, or the disk has gone. A file that keeps its `.open` name can still be read.
    }
  }
}
