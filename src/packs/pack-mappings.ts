import { existsSync } from 'node:fs';
import type { Mapping } from '../../reducers/mapper/mapping.js';
import { listFile, packsHome } from './places.js';

/** One mapping for each command of the linked packs. It runs none of their code. `host` is a bundled pack-host.js. */
export async function packMappings({ host }: { host?: string } = {}): Promise<Mapping[]> {
  const home = packsHome();
  return existsSync(listFile(home)) ? (await import('./map-commands.js')).mapCommands(home, host) : [];
}
