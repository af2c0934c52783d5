import { closeSync, lstatSync, openSync, readSync, statSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import which from 'which';
import { environmentOf, nameIn } from '../environment.js';
import type { JobStage } from '../runner.js';
import { isWindows } from '../tree/windows.js';
import { listWindowsCandidates } from './windows-candidates.js';

/** Where the system looks when there is no PATH. */
const DEFAULT_PATH = '/usr/bin:/bin';

/** The file that a stage would run for a program: for requirements, for finding Node, and on Windows for the spawn. */
export function findProgram(program: string, stage: JobStage, env = withLocalBins(stage)): string | undefined {
  const path = env[nameIn(env, 'PATH')];
  if (isWindows) {
    const search = { cwd: stage.cwd, path: path || process.env.PATH, extensions: env[nameIn(env, 'PATHEXT')] };
    return listWindowsCandidates(program, search).find(isWindowsFile);
  }
  return listPosixCandidates(program, stage.cwd, path).find((file) => which.sync(file, { nothrow: true }));
}

export function listPosixCandidates(program: string, cwd: string, path = DEFAULT_PATH): string[] {
  const directories = program.includes('/') ? [''] : path.split(delimiter);
  return directories.map((directory) => resolve(cwd, directory, program));
}

/** A stage's environment, with each `node_modules/.bin` from `localDir` upwards at the front of its PATH, and a project's at the end. */
export function withLocalBins(stage: JobStage): Record<string, string> {
  const env = environmentOf(stage);
  const { cwd, localDir, projectDir } = stage;
  if (localDir === undefined && projectDir === undefined) return env;
  const name = nameIn(env, 'PATH');
  const first = localDir === undefined ? [] : localBins(localDir);
  const path = env[name] ?? (localDir !== undefined || isWindows ? process.env.PATH : DEFAULT_PATH);
  const last = projectDir === undefined ? [] : [cwd, projectDir].flatMap(localBins);
  return { ...env, [name]: [...new Set([...first, ...(path ? [path] : []), ...last])].join(delimiter) };
}

function isWindowsFile(file: string): boolean {
  let isLink = false;
  try {
    const entry = lstatSync(file, { throwIfNoEntry: false });
    isLink = entry?.isSymbolicLink() === true;
    return (isLink ? statSync(file, { throwIfNoEntry: false }) : entry)?.isFile() === true;
  } catch {
    // A Store app's alias, such as winget.exe, is a link that can be run but not followed.
    return isLink;
  }
}

function localBins(directory: string): string[] {
  const parent = dirname(directory);
  return [join(directory, 'node_modules', '.bin'), ...(parent === directory ? [] : localBins(parent))];
}

/** The words of a script's `#!` line. A carriage return stays, because the kernel takes it as part of a word. */
export function readShebang(file: string): string[] {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    const head = Buffer.alloc(256);
    return /^#!([^\n]*)/.exec(head.toString('utf8', 0, readSync(descriptor, head)))?.[1]?.match(/[^ \t]+/g) ?? [];
  } catch {
    return [];
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
