import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import * as v from 'valibot';
import { mergeOptions, nameSchema } from '../../reducers/options/run-options.js';
import { parseOrThrow, fields } from '../../common/validation/check.js';
import { packMappings } from '../packs/pack-mappings.js';
import { anchorConfig, startTasksIn } from './anchor.js';
import { isCode, projectConfigFile, userConfigFile } from './find.js';
import { readConfig, type Config } from './read-config.js';

/**
 * Where `loadConfig` looks.
 *
 * @example
 * await loadConfig({ file: join(app.getAppPath(), 'cmdux.json'), packs: false });
 */
export interface LoadConfigOptions {
  /** Where the search upwards starts. The default is the current directory. */
  cwd?: string;
  /** Reads this file, and neither searches nor reads the user's own. */
  file?: string;
  /** `false` leaves out the user's own config file. */
  user?: boolean;
  /** `false` leaves out linked packs. */
  packs?: boolean;
  /** `false` passes over a project's JavaScript or TypeScript config, and so runs none of its code. */
  code?: boolean;
  /** Where a bundler put `cmdux/pack-host`. */
  packHost?: string;
}

/** One source of config. Later layers win. */
export interface Layer {
  from: 'packs' | 'user' | 'project';
  file?: string;
  config: Config;
}

const path = v.optional(nameSchema);
const on = v.optional(v.boolean(), true);
const optionsSchema = fields({ cwd: path, file: path, user: on, packs: on, code: on, packHost: path });

/**
 * Reads the nearest config file, over the user's own, over the commands of linked packs. Rejects with the file, the
 * line and the cause of a fault.
 *
 * @example
 * const engine = createEngine({ ...(await loadConfig()), concurrency: 4 });
 */
export async function loadConfig(options: LoadConfigOptions = {}): Promise<Config> {
  return mergeLayers(await loadLayers(options));
}

export async function loadLayers(options: LoadConfigOptions, findProject = projectConfigFile): Promise<Layer[]> {
  const { cwd = '.', file, user, packs, code, packHost } = parseOrThrow(optionsSchema, options, 'options');
  const own = user && file === undefined ? userConfigFile() : undefined;
  const project = file === undefined ? findProject(cwd) : resolve(cwd, file);
  const layers: Layer[] = [];
  const read = async (from: Layer['from'], file: string): Promise<Layer> => ({
    from,
    file,
    config: anchorConfig(await readConfig(file), dirname(file), layers.at(-1)?.config),
  });

  if (packs)
    layers.push({
      from: 'packs',
      config: { mappings: await packMappings({ host: packHost }), tasks: {}, defaults: {} },
    });
  if (own && existsSync(own)) layers.push(await read('user', own));
  if (project && project !== own && (code || !isCode(project))) layers.push(await read('project', project));
  return layers;
}

/** A mapping, a list or a runner replaces the earlier one of its name whole. Defaults are merged option by option, and every policy applies. */
export function mergeLayers(layers: readonly Layer[]): Config {
  const byAlias = new Map(layers.flatMap(({ config }) => config.mappings).map((mapping) => [mapping.alias, mapping]));
  const policies = layers.flatMap(({ config }) => config.policy ?? []);
  const runners = layers.flatMap(({ config }) => Object.entries(config.runners ?? {}));
  const merged = {
    ...(runners.length > 0 && { runners: Object.fromEntries(runners) }),
    ...(policies.length > 0 && { policy: policies.length > 1 ? policies : policies[0] }),
    mappings: [...byAlias.values()],
    tasks: {},
    defaults: mergeOptions(...layers.map(({ config }) => config.defaults)),
  };
  for (const { from, file, config } of layers) {
    Object.assign(merged.tasks, from === 'project' ? startTasksIn(dirname(file!), config.tasks) : config.tasks);
  }
  return merged;
}
