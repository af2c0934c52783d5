import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isRecord } from '../../common/validation/check.js';
import { badInput, toFailure } from '../../common/errors.js';
import { configDirectory } from '../home/home.js';
import { readDataFile, readText } from './data-file.js';

/** In one directory, the first of these wins. */
export const CONFIG_NAMES = [
  'cmdux.json',
  'cmdux.yaml',
  'cmdux.yml',
  ...['ts', 'mts', 'js', 'mjs', 'cjs'].map((extension) => `cmdux.config.${extension}`),
  'package.json',
  'mapping.json',
];

/** The nearest config file, from this directory upwards. */
export function projectConfigFile(from: string): string | undefined {
  const directory = resolve(from);
  const file = configFileIn(directory);
  if (file) refuseIfPlanted(file);
  return file ?? (dirname(directory) === directory ? undefined : projectConfigFile(dirname(directory)));
}

/** The user's own config file, or the place for one. */
export function userConfigFile(): string {
  return configFileIn(configDirectory()) ?? join(configDirectory(), 'cmdux.json');
}

export function configFileIn(directory: string): string | undefined {
  return CONFIG_NAMES.map((name) => join(directory, name)).find((file) => isFile(file) && isOurs(file));
}

export function isCode(file: string): boolean {
  return /\.[cm]?[jt]s$/i.test(file);
}

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    // A directory above ours that we may not look into.
    return false;
  }
}

/** Two of the names are shared with other tools. One that is broken counts if it looks like ours, so that its fault shows. */
function isOurs(file: string): boolean {
  const name = basename(file);
  if (name.startsWith('cmdux.')) return true;
  // A dependency on cmdux has the same key, with a string for its value.
  const [key, opening] = name === 'package.json' ? ['cmdux', /"cmdux"\s*:\s*[{[]/] : ['alias', /"alias"\s*:\s*"/];
  try {
    if (!readText(file).includes(`"${key}"`)) return false;
    return [readDataFile(file).data].flat().some((item) => isRecord(item) && key in item);
  } catch (thrown) {
    const isMalformed = ['BAD_INPUT', 'BAD_JSON'].includes(toFailure(thrown, 'IO_ERROR').code);
    // Without its zero bytes, ASCII reads the same in any encoding.
    return isMalformed && opening.test(readFileSync(file, 'latin1').replaceAll('\0', ''));
  }
}

/** In a directory such as /tmp, anyone could leave a config above ours, and so choose what our aliases run. */
function refuseIfPlanted(file: string): void {
  const { uid } = statSync(file);
  if (!process.getuid || uid === 0 || uid === process.getuid() || !(statSync(dirname(file)).mode & 0o002)) return;
  throw badInput(
    `${file} belongs to another user, in a directory that anyone can write to. Remove it, or name a config file.`,
  );
}
