import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as v from 'valibot';
import { badInput, excerpt } from '../../common/errors.js';
import { check, isRecord } from '../../common/validation/check.js';
import { requireFrom } from '../../middleware/runner/helper/package-files.js';
import { nameSchema } from '../../reducers/options/run-options.js';
import { readDataFile, type Path } from '../config/data-file.js';
import { isCommandName, namespaceSchema } from './names.js';

const MAP_FILES = ['cmdux.map.json', 'myclt.map.json'];
const MAX_COMMANDS = 5000;

export interface PackMap {
  namespace: string;
  /** Absolute. */
  file: string;
  /** Descriptions by name. */
  commands: Map<string, string>;
  help: Map<string, CommandHelp>;
}

export interface CommandHelp {
  /** Such as `<x> [y]`. */
  usage: string;
  summary: string;
  /** The name and the text of each argument that has a text. */
  args: [string, string][];
}

const objectSchema = v.custom<Record<string, unknown>>(isRecord, 'must be an object');
const argsSchema = v.union([v.array(v.string()), v.record(v.string(), v.string())]);
// Other fields pass, as they do in myclt.
const commandSchema = v.pipe(
  objectSchema,
  v.object({ desc: v.nullish(v.string(), ''), args: v.nullish(argsSchema, []) }),
);

/** Reads the map file in a pack's folder. A fault is thrown with its file and line. */
export function readMap(folder: string): PackMap {
  const mapFile = findMapFile(folder);
  const source = readDataFile(mapFile);
  const refuse = (path: Path, cause: string): never => {
    throw badInput(`${mapFile}:${source.lineOf(path) ?? 1}: ${cause}`);
  };
  const take = <Value>(schema: v.GenericSchema<unknown, Value>, value: unknown, ...path: Path): Value => {
    const checked = check(schema, value, excerpt(path.join('.')) || 'The map');
    return checked.ok ? checked.value : refuse(path, checked.error.message);
  };

  const map = take(objectSchema, source.data);
  const namespace = take(namespaceSchema, map.namespace, 'namespace');
  const named = resolve(folder, take(nameSchema, map.file, 'file').replaceAll('\\', '/'));
  const file = findCodeFile(named) ?? refuse(['file'], `file names ${named}, which does not exist.`);

  const entries = Object.entries(take(objectSchema, map.commands, 'commands'));
  if (entries.length > MAX_COMMANDS) refuse(['commands'], `There are over ${MAX_COMMANDS} commands.`);
  const help = entries.map(([name, entry]): [string, CommandHelp] => {
    if (!isCommandName(name))
      refuse(['commands', name], `"${excerpt(name)}" is no command name. Use words joined by "/", without spaces.`);
    return [name, describe(take(commandSchema, entry, 'commands', name))];
  });
  const commands = new Map(help.map(([name, { usage, summary }]) => [name, `${usage} ${summary}`.trim()]));
  return { namespace, file, commands, help: new Map(help) };
}

function findMapFile(folder: string): string {
  const found = MAP_FILES.map((name) => join(folder, name)).find(existsSync);
  if (found) return found;
  throw badInput(existsSync(folder) ? `${folder} has no ${MAP_FILES.join(' or ')}.` : `${folder} does not exist.`);
}

/** As `require` finds it: by its real path, and in a folder by its `main` or index. */
function findCodeFile(path: string): string | undefined {
  try {
    // Node remembers what it has resolved, even once the file has gone.
    return existsSync(path) ? requireFrom(path).resolve(path) : undefined;
  } catch {
    return undefined;
  }
}

/** Arguments are a list of names, where `y?` is optional, or texts by name, where one that starts `optional:` is. */
function describe({ desc, args }: v.InferOutput<typeof commandSchema>): CommandHelp {
  const names = Array.isArray(args)
    ? args
    : Object.entries(args).map(([name, text]) => (/^optional\b/i.test(text) ? `${name}?` : name));
  const usage = names.map((name) => (name.endsWith('?') ? `[${name.slice(0, -1)}]` : `<${name}>`));
  return { usage: usage.join(' '), summary: desc, args: Array.isArray(args) ? [] : Object.entries(args) };
}
