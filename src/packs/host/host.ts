import { dirname, resolve } from 'node:path';
import { inspect } from 'node:util';
import { badInput, CmduxError, excerpt } from '../../../common/errors.js';
import { VERSION } from '../../home/version.js';
import type { Installation, PackCommand, PackContext } from '../context.js';
import { readMap } from '../map-file.js';
import { storeFile } from '../places.js';
import { findPack, folderOf, readPacks } from '../saved/pack-list.js';
import { createCollection, own } from './collection.js';
import { exec } from './exec.js';
import { loadCommands } from './load.js';
import { log, prepareOutput } from './log.js';
import { openStore } from './store.js';

/** Runs a pack's command, such as `maths/add`. It is all that this process does. */
export async function hostCommand(home: string, command: string, args: string[]): Promise<void> {
  prepareOutput();
  try {
    await runCommand(home, command, args);
  } catch (thrown) {
    log.errorAndExit(`${command}: ${thrown instanceof CmduxError ? thrown.message : inspect(thrown)}`);
  }
}

async function runCommand(home: string, command: string, args: string[]): Promise<void> {
  const [namespace = '', ...subCommands] = command.split('/');
  const cwd = process.cwd();
  const pack = findPack(readPacks(home), namespace);
  const paths = { pack: folderOf(home, pack), store: storeFile(home, pack.namespace), home };
  const file = codeFileIn(paths.pack, namespace);
  const commands = await loadCommands(home, file);

  const call = (name: string, caller: Pick<PackContext, 'args' | 'fromSelf'>): unknown => {
    const found = findCommand(commands, name);
    if (!found) throw badInput(`${file} exports no command "${excerpt(name)}".`);
    return found({ ...shared, ...caller });
  };
  const shared: Omit<PackContext, 'args' | 'fromSelf'> = {
    command,
    subCommands,
    log,
    exec,
    paths: { cwd, cwdResolve: resolverFrom(cwd) },
    state: createCollection({}),
    store: openStore(paths.store),
    self: (name, args = []) => call(name, { args: (Array.isArray(args) ? args : [args]) as string[], fromSelf: true }),
    myclt: () => describeInstallation(paths),
  };
  await call(subCommands.join('/'), { args, fromSelf: false });
}

function codeFileIn(folder: string, namespace: string): string {
  try {
    return readMap(folder).file;
  } catch (thrown) {
    throw badInput(`${(thrown as Error).message} Repair the pack, or run \`cmdux unlink ${namespace}\`.`);
  }
}

function findCommand(commands: unknown, name: string): PackCommand | undefined {
  const found = name.split('/').reduce(own, commands);
  return [found, own(found, 'default')].find((each): each is PackCommand => typeof each === 'function');
}

function describeInstallation(paths: Installation['paths']): Installation {
  const installed = dirname(dirname(process.argv[1]!));
  return { version: VERSION, paths, myCltPath: resolverFrom(installed), dotMyCltPath: resolverFrom(paths.home) };
}

function resolverFrom(folder: string): (path?: string) => string {
  return (path) => resolve(folder, path ?? '');
}
