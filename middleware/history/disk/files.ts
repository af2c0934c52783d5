import { readdirSync } from 'node:fs';
import { CmduxError, codeOf, messageOf } from '../../../common/errors.js';
import { FILE_NAME, idIn, isOpenName, partIn } from './format.js';

/** How often a reader lists a recording's files, when a writer keeps renaming or pruning them under it. */
export const MAX_LISTINGS = 5;

/** The files of one recording, oldest first. The id is empty for a file that was given another name. */
export interface RecordingFiles {
  dir: string;
  id: string;
  names: string[];
}

/** Where the id starts in a file's name. */
const ID_START = 20;

/** Those still open, then the rest, with the latest requests first. Most readers want only a few. */
export function* listRecordings(dir: string): Generator<RecordingFiles, void, void> {
  const names = listDirectory(dir).sort().reverse();
  const rolled = new Set(names.filter((name) => name.includes('_', ID_START)).map(idIn));
  const seen = new Set<string>();
  for (const name of [...names.filter(isOpenName), ...names]) {
    const id = idIn(name);
    if (!id || seen.has(id)) continue;
    seen.add(id);
    yield { dir, id, names: rolled.has(id) ? namesOf(id, names) : [name] };
  }
}

export function findRecording(dir: string, id: string): RecordingFiles {
  return { dir, id, names: namesOf(id, listDirectory(dir)) };
}

export function isMissing(thrown: unknown): boolean {
  return codeOf(thrown) === 'ENOENT';
}

/** A file that is renamed during the listing can be in it twice, so each part is taken once. */
function namesOf(id: string, names: string[]): string[] {
  const own = names.filter((name) => name.startsWith(id, ID_START) && FILE_NAME.exec(name)?.[1] === id);
  const byPart = new Map(own.map((name) => [partIn(name), name]));
  return [...byPart].sort(([one], [other]) => one - other).map(([, name]) => name);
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
