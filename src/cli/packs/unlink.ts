import { existsSync } from 'node:fs';
import { packsHome, storeFile } from '../../packs/places.js';
import { changePacks, findPack, type LinkedPack } from '../../packs/saved/pack-list.js';
import { print } from '../print.js';
import { removeClone } from './clone.js';

export function unlink(name: string): void {
  const home = packsHome();
  let gone!: LinkedPack;
  changePacks(home, (packs) => {
    gone = findPack(packs, name);
    return packs.filter((pack) => pack !== gone);
  });
  removeClone(home, gone.clone);
  const store = storeFile(home, gone.namespace);
  print({}, gone, [`Unlinked ${gone.namespace}${existsSync(store) ? `. Its store stays in ${store}` : ''}`]);
}
