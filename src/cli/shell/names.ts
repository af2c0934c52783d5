import type { Layer } from '../../config/load-config.js';
import { loadOwnLayers, type ProjectTrust } from '../trust/project-trust.js';

/** Loads the config for completion and the shell hook. It leaves out what is broken, and a project without trust. */
export async function loadQuietly(trust: ProjectTrust): Promise<Layer[]> {
  const own = await loadOwnLayers()
    .catch(() => loadOwnLayers({ packs: false }))
    .catch(() => []);
  return trust.status === 'trusted' ? [...own, trust.layer] : own;
}

/** Whether a name can be put on a command line, or in an alias, with no quoting. */
export function isPlainName(name: string): boolean {
  return /^[\p{L}\p{N}_.,:+@/-]+!?$/u.test(name);
}
