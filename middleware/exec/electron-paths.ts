import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { CmduxError } from '../../common/errors.js';
import { findProgram } from '../runner/local/find-program.js';
import type { JobStage } from '../runner/runner.js';

const ARCHIVE = /\.asar(?=[\\/]|$)/;

/** Electron's own executable is Node only with the RunAsNode fuse on, and then every grandchild inherits the switch. */
export function defaultNodePath(stage: JobStage): string {
  if (!process.versions.electron) return process.execPath;
  const found = findProgram('node', stage);
  if (found) return found;
  const message = 'This command needs Node, and none is on PATH. Install Node, or ship one and set `nodePath`.';
  throw new CmduxError({ code: 'NOT_FOUND', message });
}

/** Only Electron can see into an archive. The system, and plain Node, need the copy that was unpacked beside it. */
export function outsideArchive(path: string, cwd: string, code: 'NOT_FOUND' | 'BAD_CWD'): string {
  if (!process.versions.electron || !ARCHIVE.test(path)) return path;
  const unpacked = resolve(cwd, path).replace(ARCHIVE, '.asar.unpacked');
  if (existsSync(unpacked)) return unpacked;
  const message = `${path} is inside an asar archive, where no other process can reach it. Add it to the packager's unpack setting.`;
  throw new CmduxError({ code, message });
}
