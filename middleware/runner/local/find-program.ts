import { closeSync, openSync, readSync } from 'node:fs';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import which from 'which';
import type { JobStage } from '../runner.js';
import { isWindows } from '../tree/windows.js';

/** Where a stage would find a program. */
export function findProgram(program: string, { cwd, env, localDir }: JobStage): string | undefined {
  const pathName = isWindows ? Object.keys(env).find((name) => name.toUpperCase() === 'PATH') : 'PATH';
  const directories = [
    ...(isWindows ? [cwd] : []),
    ...(localDir === undefined ? [] : localBins(localDir)),
    ...(env[pathName ?? 'PATH'] ?? '').split(delimiter),
  ];
  const path = directories.map((directory) => resolve(cwd, directory)).join(delimiter);
  const name = basename(program) === program ? program : resolve(cwd, program);
  return which.sync(name, { path, nothrow: true }) ?? undefined;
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
