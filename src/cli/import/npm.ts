import { dirname, join, relative, resolve, sep } from 'node:path';
import { badInput } from '../../../common/errors.js';
import { isRecord } from '../../../common/validation/check.js';
import { readDataFile } from '../../config/data-file.js';
import { configFileIn, isFile } from '../../config/find.js';
import { CONFIG_VERSION } from '../../config/schema.js';
import { importNpmScripts } from '../../import/npm/import-npm.js';
import { addListsToConfig } from '../../import/write/add-to-config.js';
import { warn } from '../exit.js';
import { print } from '../print.js';
import { report, reportWritten, type ImportFlags } from './deliver.js';

export async function importNpm(path: string | undefined, { write }: ImportFlags): Promise<void> {
  const file = path === undefined ? findNearestPackage(process.cwd()) : findNamedPackage(resolve(path));
  const directory = dirname(file);
  const source = readDataFile(file);
  const scripts = isRecord(source.data) ? (source.data.scripts ?? {}) : undefined;
  if (!isRecord(scripts)) throw badInput(`${file} must be an object, and so must its "scripts".`);

  const target = write === true ? (configFileIn(directory) ?? join(directory, 'cmdux.json')) : write && resolve(write);
  const cwd = target && relative(dirname(target), directory).replaceAll(sep, '/');
  const { lists, notes } = importNpmScripts(scripts, cwd || undefined);
  const located = notes.map(({ script, message }) => ({ line: source.lineOf(['scripts', script]), message }));
  report(located, relative('.', file));
  if (lists.size === 0) warn(`${file} has no script to import.`);
  if (target) reportWritten(await addListsToConfig(target, lists), target, ['list', 'lists']);
  else print({ json: true }, { version: CONFIG_VERSION, tasks: Object.fromEntries(lists) }, []);
}

function findNearestPackage(directory: string): string {
  const file = join(directory, 'package.json');
  if (isFile(file)) return file;
  if (dirname(directory) !== directory) return findNearestPackage(dirname(directory));
  throw badInput('There is no package.json in this directory or above it.');
}

function findNamedPackage(path: string): string {
  const file = [path, join(path, 'package.json')].find(isFile);
  if (!file) throw badInput(`${path} is neither a package.json nor a directory with one.`);
  return file;
}
