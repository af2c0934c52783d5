import { formatStages } from '../../reducers/mapper/quote.js';
import { resolveCommand } from '../../reducers/mapper/resolve.js';
import { loadConfig } from '../config/load-config.js';
import { failWith } from './exit.js';
import { commandOf } from './words.js';

export interface MapFlags {
  config?: string;
}

export async function map(words: string[], flags: MapFlags): Promise<void> {
  const { mappings } = await loadConfig({ file: flags.config });
  const resolved = resolveCommand(mappings, commandOf(words));
  if (resolved.ok) process.stdout.write(`${formatStages(resolved.stages)}\n`);
  else failWith(resolved.error);
}
