import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { CmduxError } from '../../common/errors.js';
import { findProgram } from '../runner/local/find-program.js';
import type { JobStage } from '../runner/runner.js';

/** Electron's own executable is Node only with the RunAsNode fuse on, and then every grandchild inherits the switch. */
export function defaultNodePath(stage: JobStage): string {
  if (!process.versions.electron) return process.execPath;
  const found = findProgram('node', stage);
  if (found) return found;
  const message = 'This command needs Node, and none is on PATH. Install Node, or ship one and set `nodePath`.';
  throw new CmduxError({ code: 'NOT_FOUND', message });
}

/** Only Electron can see into an archive. The system, and plain Node, need the copy that was unpacked beside it. */
export function outsideArchive(path: string, cwd: string, code: 'NOT_FOUND' | 'BAD_CWD' | 'IO_ERROR'): string {
  if (!process.versions.electron) return path;
  const whole = resolve(cwd, path);
  // A stdio file that is itself named `x.asar` is a file like any other.
  if (!findArchive(code === 'IO_ERROR' ? dirname(whole) : whole)) return path;
  const unpacked = unpackedPath(whole);
  if (existsSync(unpacked)) return unpacked;
  const message = `${path} is inside an asar archive, where no other process can reach it. Add it to the packager's unpack setting.`;
  throw new CmduxError({ code, message });
}

/** Where an absolute path would be once unpacked. One that is in no archive stays as it is. */
export function unpackedPath(path: string): string {
  const archive = process.versions.electron && findArchive(path);
  return archive ? `${archive}.unpacked${path.slice(archive.length)}` : path;
}

/** By Electron's own rule: the deepest part of the path that is named `*.asar`, in any case, and is no directory. */
function findArchive(path: string): string | undefined {
  if (/\.asar$/i.test(path) && !isRealDirectory(path)) return path;
  return dirname(path) === path ? undefined : findArchive(dirname(path));
}

function isRealDirectory(path: string): boolean {
  // Electron's `fs` shows an archive as a directory, unless this is set.
  const electron = process as { noAsar?: boolean };
  const { noAsar } = electron;
  electron.noAsar = true;
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  } finally {
    electron.noAsar = noAsar;
  }
}
