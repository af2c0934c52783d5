import type { Layer } from '../../config/load-config.js';
import { warn } from '../exit.js';
import { noticeOf } from './notice.js';
import { checkProjectTrust, loadTrustedLayers } from './project-trust.js';

/** The config of a bare alias. Trust is checked at each use, since `cd clone && ll` shows no prompt in between. */
export async function loadTrustedConfig(): Promise<Layer[]> {
  const trust = checkProjectTrust();
  const layers = await loadTrustedLayers(trust);
  // The user may be counting on this project's meaning of the alias, or on its holds.
  if (trust.status === 'changed') warn(noticeOf(trust, layers)!);
  return layers;
}
