import { open, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { HistorySettings } from '../options.js';
import { DAY, FILE_NAME, fileName, HOUR, idIn, isAlive, isOpenName, partIn, type Header } from './format.js';

/** A directory with more files than this is pruned at most once an hour, since that looks at every file. */
const MAX_FILES_TO_PRUNE_EACH_TIME = 100;
const STAMP = '.pruned';

type Limits = Pick<HistorySettings, 'maxAgeDays' | 'maxDirBytes'>;

/** Prunes, unless the directory is large and was pruned within the hour. Never rejects. */
export async function pruneIfDue(dir: string, limits: Limits): Promise<void> {
  const stamp = await stat(join(dir, STAMP)).catch(() => undefined);
  if (!stamp || Date.now() - stamp.mtimeMs >= HOUR) await prune(dir, limits);
}

/** Removes old files, but none that is being written. Other processes may be doing the same. Never rejects. */
export async function prune(dir: string, { maxAgeDays, maxDirBytes }: Limits): Promise<void> {
  const names = (await readdir(dir).catch(() => [])).filter((name) => FILE_NAME.test(name));
  if (names.length > MAX_FILES_TO_PRUNE_EACH_TIME)
    await writeFile(join(dir, STAMP), '', { mode: 0o600 }).catch(() => {});

  const old: string[] = [];
  let total = 0;
  for (const name of names.sort().reverse()) {
    try {
      const path = join(dir, name);
      const { size, mtimeMs } = await stat(path);
      if (isOpenName(name) && !(await isAbandoned(path, mtimeMs, maxAgeDays))) continue;
      total += size;
      // The newest file is kept whatever its size, because it may be the record of a crash.
      if ((total > maxDirBytes && total > size) || Date.now() - mtimeMs > maxAgeDays * DAY) old.push(path);
      else if (isOpenName(name))
        await rename(path, join(dir, fileName(Math.ceil(mtimeMs), idIn(name), false, partIn(name))));
    } catch {
      // Another process got there first.
    }
  }
  // Oldest first, so that a reader never finds a hole in the middle of a recording.
  for (const path of old.reverse()) await rm(path).catch(() => {});
}

async function isAbandoned(path: string, modifiedAt: number, maxAgeDays: number): Promise<boolean> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(1024) });
    const { writer } = JSON.parse(buffer.toString('utf8', 0, bytesRead).split('\n', 1)[0]!) as Header;
    // This waits longer than a reader does, since a writer elsewhere may only be idle and removal cannot be undone.
    return !isAlive(writer, modifiedAt, Math.max(1, maxAgeDays) * DAY);
  } catch {
    // Its writer may be about to write the header.
    return Date.now() - modifiedAt > HOUR;
  } finally {
    await file.close();
  }
}
