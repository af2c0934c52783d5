import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { checkMappings, type Mapping } from '../../reducers/mapper/mapping.js';
import { isRecord } from '../../reducers/validation/check.js';
import { badInput, messageOf } from '../../reducers/validation/errors.js';

const NAMES = ['cmdux.json', 'mapping.json'];

/** Engine options, as a config file gives them. */
export interface Config {
  mappings: Mapping[];
}

/**
 * Reads a config file: the one named, or `cmdux.json`, or `mapping.json`.
 *
 * @example
 * const engine = createEngine(await loadConfig());
 */
export async function loadConfig({
  file = NAMES.find((name) => existsSync(name)),
}: { file?: string } = {}): Promise<Config> {
  if (file === undefined) return { mappings: [] };
  try {
    const data: unknown = JSON.parse(await readFile(file, 'utf8'));
    const checked = checkMappings(isRecord(data) && !('alias' in data) ? (data.mappings ?? []) : data);
    if (!checked.ok) throw badInput(checked.error.message);
    return { mappings: checked.mappings };
  } catch (thrown) {
    throw badInput(`${file}: ${messageOf(thrown)}`);
  }
}
