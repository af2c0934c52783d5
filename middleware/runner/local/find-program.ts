import { closeSync, openSync, readSync } from 'node:fs';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import which from 'which';
import { environmentOf, nameIn } from '../environment.js';
import type { JobStage } from '../runner.js';
import { isWindows } from '../tree/windows.js';

/**
 * The file that a stage would run for a program, for requirements, for finding Node and for explaining a failure.
 * On Windows it looks as cross-spawn does for execa: by the stage's `PATHEXT`, then for a script with no extension.
 */
export function findProgram(program: string, stage: JobStage): string | undefined {
  const env = withLocalBins(stage);
  const files = listCandidates(program, stage.cwd, env[nameIn(env, 'PATH')]);
  for (const pathExt of isWindows ? [env[nameIn(env, 'PATHEXT')], delimiter] : [undefined]) {
    for (const file of files) {
      const found = which.sync(file, { pathExt, nothrow: true });
      if (found) return found;
    }
  }
  return undefined;
}

/** A stage's environment, with each `node_modules/.bin` from `localDir` upwards at the front of its PATH. */
export function withLocalBins(stage: JobStage): Record<string, string> {
  const env = environmentOf(stage);
  if (stage.localDir === undefined) return env;
  const name = nameIn(env, 'PATH');
  const path = env[name] ?? process.env.PATH;
  return { ...env, [name]: [...localBins(stage.localDir), ...(path ? [path] : [])].join(delimiter) };
}

function listCandidates(program: string, cwd: string, path = ''): string[] {
  const unquote = (text: string): string => (isWindows ? text.replaceAll('"', '') : text);
  if (basename(program) !== program) return [resolve(cwd, unquote(program))];
  const directories = isWindows ? [cwd, ...(path || (process.env.PATH ?? '')).split(delimiter)] : path.split(delimiter);
  return directories.map((directory) => resolve(cwd, unquote(directory), unquote(program)));
}

function localBins(directory: string): string[] {
  const parent = dirname(directory);
  return [join(directory, 'node_modules', '.bin'), ...(parent === directory ? [] : localBins(parent))];
}

/** The program on a script's `#!` line. A carriage return stays, because the kernel takes it as part of the name. */
export function readInterpreter(file: string): string | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    const head = Buffer.alloc(256);
    return /^#![ \t]*([^ \t\n]+)/.exec(head.toString('utf8', 0, readSync(descriptor, head)))?.[1];
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
