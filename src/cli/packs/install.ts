import { randomUUID } from 'node:crypto';
import { readMap } from '../../packs/map-file.js';
import { changePacks, folderOf, readPacks, type LinkedPack } from '../../packs/saved/pack-list.js';
import { clonePack, removeClone } from './clone.js';
import type { Origin } from './origin.js';
import { outlineCommands } from './outline.js';

/** Picks the linked pack that a new one replaces, or throws. It is asked under the list's lock. */
type FindReplaced = (linked: LinkedPack[], pack: LinkedPack) => LinkedPack | undefined;

/** Fetches and checks a pack beside what is linked, and only then swaps it in. None of its code runs. */
export async function install(
  home: string,
  origin: Origin,
  name: string | undefined,
  findReplaced: FindReplaced,
): Promise<LinkedPack> {
  // Reads the list of packs now, so that a damaged list fails before the download.
  readPacks(home);
  const clone = origin.isGit ? randomUUID() : undefined;
  let unused: string | undefined = clone;
  try {
    if (clone) await clonePack(home, clone, origin);
    const pack = examine(home, { source: origin.source, path: origin.path, clone }, name);
    let replaced: LinkedPack | undefined;
    changePacks(home, (linked) => {
      replaced = findReplaced(linked, pack);
      return replaced ? linked.with(linked.indexOf(replaced), pack) : [...linked, pack];
    });
    unused = replaced?.clone;
    return pack;
  } finally {
    removeClone(home, unused);
  }
}

function examine(home: string, place: Pick<LinkedPack, 'source' | 'path' | 'clone'>, name?: string): LinkedPack {
  const { namespace, file, commands } = readMap(folderOf(home, place));
  const unlisted = outlineCommands(file).filter((command) => !commands.has(command));
  return { namespace: name ?? namespace, ...place, listed: [...commands.keys()], unlisted };
}
