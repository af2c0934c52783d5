import { open, readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { HistorySettings } from '../options.js';
import { DAY, FILE_NAME, fileName, isAlive, isOpenName, type Header } from './format.js';

const HOUR = 3_600_000;
/** A directory with more recordings than this is pruned at most once an hour, since that looks at every file. */
const MAX_RECORDINGS_TO_PRUNE_EACH_TIME = 100;
const STAMP = '.pruned';

/** Removes old recordings, but none that is being written. Other processes may be doing the same. Never rejects. */
export async function prune(dir: string, { maxAgeDays, maxDirBytes }: HistorySettings): Promise<void> {
  const ageOf = (name: string): Promise<number> =>
    stat(join(dir, name)).then(
      ({ mtimeMs }) => Date.now() - mtimeMs,
      () => Infinity,
    );
  if ((await ageOf(STAMP)) < HOUR) return;
  const names = (await readdir(dir).catch(() => [])).filter((name) => FILE_NAME.test(name));
  if (names.length > MAX_RECORDINGS_TO_PRUNE_EACH_TIME)
    await writeFile(join(dir, STAMP), '', { mode: 0o600 }).catch(() => {});

  let total = 0;
  for (const name of names.sort().reverse()) {
    try {
      const path = join(dir, name);
      const { size, mtimeMs } = await stat(path);
      if (isOpenName(name) && !(await isAbandoned(path, mtimeMs, maxAgeDays))) continue;
      total += size;
      // The newest recording is kept whatever its size, because it may be the record of a crash.
      if ((total > maxDirBytes && total > size) || Date.now() - mtimeMs > maxAgeDays * DAY) await rm(path);
      else if (isOpenName(name))
        await rename(path, join(dir, fileName(Math.ceil(mtimeMs), FILE_NAME.exec(name)![1]!, false)));
    } catch {
      // Another process got there first.
    }
  }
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
