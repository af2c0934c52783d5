import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { checkNamedLists } from '../../middleware/tasks/prepare-list.js';
import { checkMappings, type Mapping } from '../../reducers/mapper/mapping.js';
import { runOptionsSchema, type RunOptions } from '../../reducers/options/run-options.js';
import type { ListOf, TaskData } from '../../reducers/tasks/definition.js';
import { demand, isRecord } from '../../reducers/validation/check.js';
import { badInput, messageOf } from '../../reducers/validation/errors.js';

const NAMES = ['cmdux.json', 'mapping.json'];

/** Engine options, as a config file gives them. */
export interface Config {
  mappings: Mapping[];
  defaults?: RunOptions;
  tasks?: Record<string, ListOf<TaskData>>;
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
    const { mappings, defaults, tasks } = isRecord(data) && !('alias' in data) ? data : { mappings: data };
    const checked = checkMappings(mappings ?? []);
    if (!checked.ok) throw badInput(checked.error.message);
    const config: Config = { mappings: checked.mappings };
    if (defaults !== undefined) config.defaults = demand(runOptionsSchema, defaults, 'defaults');
    if (tasks === undefined) return config;
    if (!isRecord(tasks)) throw badInput('tasks must be an object of lists by name.');
    checkNamedLists(tasks, 'plain');
    return { ...config, tasks: tasks as Config['tasks'] };
  } catch (thrown) {
    throw badInput(`${file}: ${messageOf(thrown)}`);
  }
}
