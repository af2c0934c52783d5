import { loadLayers, type Layer } from '../../config/load-config.js';
import { print } from '../print.js';

/**
 * Loads the config for completion and the shell hook. It runs none of a project's code, and leaves a broken project
 * out.
 */
export function loadQuietly(): Promise<Layer[]> {
  return loadLayers({ code: false }).catch(() => loadLayers({ cwd: '/', code: false, packs: false }));
}

/** Whether a name can be put on a command line, or in an alias, with no quoting. */
export function isPlainName(name: string): boolean {
  return /^[\p{L}\p{N}_.,:+@/-]+!?$/u.test(name);
}

export async function printAliases(): Promise<void> {
  const lines = (await loadQuietly()).flatMap(({ from, config }) =>
    config.mappings.flatMap(({ alias }) => (isPlainName(alias) && !/^-|\//.test(alias) ? [`${from} ${alias}`] : [])),
  );
  print({}, undefined, lines);
}
