import { accessSync, constants, existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { CommandLine } from '../local/command-line.js';
import { findProgram, listPosixCandidates, readShebang } from '../local/find-program.js';

/**
 * Throws the error that an ordinary spawn would. node-pty learns of it only after the fork, and then reports exit code 1
 * as if the command had run.
 */
export function checkStartable({ file: program, options: { cwd, env } }: CommandLine): void {
  // With the dot, this also fails for a file.
  accessSync(`${cwd}/.`, constants.X_OK);
  const file = findProgram(program, { argv: [program], cwd, env }, env);
  if (!file) throwSystemError(listPosixCandidates(program, cwd, env.PATH).some(existsSync) ? 'EACCES' : 'ENOENT');
  const [interpreter] = readShebang(file);
  if (interpreter) accessSync(resolve(cwd, interpreter), constants.X_OK);
}

function throwSystemError(code: string): never {
  throw Object.assign(new Error(`spawn ${code}`), { code });
}
