import { join } from 'node:path';
import { stateDirectory } from '../home/home.js';

/** The folder that the other places are in. The host is told it, since a run may have another environment. */
export function packsHome(): string {
  return join(stateDirectory(), 'packs');
}

export const listFile = (home: string): string => join(home, 'packs.json');

/** The prefix is for Windows, where `con.json` is a device. */
export const storeFile = (home: string, namespace: string): string => join(home, 'stores', `store-${namespace}.json`);

export const cloneFolder = (home: string, clone: string): string => join(home, 'clones', clone);

export const cacheFolder = (home: string): string => join(home, 'cache');
