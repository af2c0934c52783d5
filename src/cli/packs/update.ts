import { badInput, toFailure } from '../../../common/errors.js';
import { packsHome } from '../../packs/places.js';
import { findPack, readPacks, type LinkedPack } from '../../packs/saved/pack-list.js';
import { failWith } from '../exit.js';
import { print } from '../print.js';
import { install } from './install.js';
import { isSameOrigin } from './origin.js';

export async function update(names: string[]): Promise<void> {
  const home = packsHome();
  const linked = readPacks(home);
  const packs = names.length > 0 ? names.map((name) => findPack(linked, name)) : linked;
  if (packs.length === 0) print({}, packs, ['No pack is linked. Add one with `cmdux link`.']);
  for (const pack of packs) {
    await updatePack(home, pack).catch((thrown: unknown) => {
      const { code, message } = toFailure(thrown, 'IO_ERROR');
      failWith({ code, message: `${pack.namespace} was not updated. ${message}` });
    });
  }
}

async function updatePack(home: string, { namespace, source, path, clone }: LinkedPack): Promise<void> {
  const pack = await install(home, { source, path, isGit: clone !== undefined }, namespace, (linked) => {
    const current = findPack(linked, namespace);
    if (!isSameOrigin(current, { source, path })) throw badInput('It was linked to something else meanwhile.');
    return current;
  });
  print({}, pack, [`Updated ${namespace} from ${source}`]);
}
