import { basename, extname } from 'node:path';
import * as v from 'valibot';
import { CmduxError, toFailure } from '../../common/errors.js';
import { fields, isRecord, parseOrThrow } from '../../common/validation/check.js';
import { runnersSchema, type RunnerTable } from '../../middleware/runner/runner-schema.js';
import type { TaskList, TaskListInput } from '../../middleware/tasks/definition.js';
import { checkMappings, type Mapping } from '../../reducers/mapper/mapping.js';
import { mergeOptions, type RunOptions } from '../../reducers/options/run-options.js';
import type { Policies } from '../../reducers/policy/policy.js';
import { readDataFile, type DataFile, type Path } from './data-file.js';
import { isCode } from './find.js';
import { configEntries, isBareMappings, schemaFor } from './schema.js';

/**
 * What `loadConfig` gives. It can be passed to `createEngine` as it is.
 *
 * @example
 * const config: Config = await loadConfig();
 */
export interface Config {
  mappings: Mapping[];
  tasks: Record<string, TaskList>;
  defaults: RunOptions;
  /** With both a user's and a project's, it is an array of the two, and the stricter answer counts. */
  policy?: Policies;
  /** Only in a file, for the command line: it keeps the output of a run. `loadConfig` leaves it out. */
  record?: boolean;
  /** What `on` can name. A data file gives the options of a `remoteRunner`. */
  runners?: RunnerTable;
}

/**
 * What a config file may hold.
 *
 * @example
 * export default { mappings: [{ command: 'git', alias: 'g' }], tasks: { build: 'tsc -b' } } satisfies ConfigFile;
 */
export interface ConfigFile extends Partial<Omit<Config, 'tasks'>> {
  tasks?: Record<string, TaskListInput | string>;
  /** `loadConfig` gives it as part of `defaults`. */
  envFile?: RunOptions['envFile'];
}

/** Mappings and lists have checks of their own, which know their limits. */
const outerSchema = fields({
  ...configEntries,
  mappings: v.optional(v.unknown(), []),
  runners: v.optional(runnersSchema),
  tasks: v.optional(v.custom<Record<string, TaskList | string>>(isRecord, 'must be an object of lists by name'), {}),
});

/** Reads and checks one file. A fault is thrown with the file, the line and the cause. */
export async function readConfig(file: string): Promise<Config> {
  const source = await readSource(file);
  const above = basename(file) === 'package.json' ? ['cmdux'] : [];
  const data = (above[0] && isRecord(source.data) ? source.data.cmdux : source.data) ?? {};
  const isBare = isBareMappings(data);
  try {
    const { mappings, tasks, envFile, defaults, policy, record, runners } = parseOrThrow(
      outerSchema,
      isBare ? { mappings: data } : data,
      '',
    );
    const checked = checkMappings(mappings);
    if (!checked.ok) throw new CmduxError(checked.error);
    if (Object.keys(tasks).length > 0) {
      (await import('../../middleware/tasks/prepare-list.js')).checkNamedLists(tasks, isCode(file) ? 'live' : 'plain');
    }
    return {
      mappings: checked.mappings,
      tasks: Object.fromEntries(
        Object.entries(tasks).map(([name, list]) => [name, typeof list === 'string' ? [list] : list]),
      ),
      defaults: mergeOptions({ envFile }, defaults),
      ...(policy && { policy }),
      ...(record !== undefined && { record }),
      ...(runners && { runners }),
    };
  } catch (thrown) {
    const { code, message } = toFailure(thrown, 'BAD_INPUT');
    const path = pathIn(message);
    // A message counts a single mapping as the first of an array.
    if (path[0] === 'mappings' && isRecord(isBare ? data : (data as Config).mappings)) path.splice(1, 1);
    const line = nearestLine(source, [...above, ...path.slice(isBare ? 1 : 0)]);
    throw new CmduxError({ code, message: `${file}${line ? `:${line}` : ''}: ${message}` });
  }
}

/** The YAML and TypeScript libraries load only for their own files. */
async function readSource(file: string): Promise<DataFile> {
  if (isCode(file)) return (await import('./code-file.js')).readCodeFile(file);
  if (/^\.ya?ml$/i.test(extname(file))) return (await import('./yaml-file.js')).readYamlFile(file, schemaFor);
  return readDataFile(file);
}

/** A validator's message begins with the path, as in `mappings[0].alias is missing`. */
function pathIn(message: string): Path {
  const steps = message.split(/:? /, 1)[0]!.matchAll(/\[(\d+)\]|([^.[]+)/g);
  return Array.from(steps, ([, index, key]) => key ?? Number(index));
}

function nearestLine(source: DataFile, path: Path): number | undefined {
  return source.lineOf(path) ?? (path.length > 0 ? nearestLine(source, path.slice(0, -1)) : undefined);
}
