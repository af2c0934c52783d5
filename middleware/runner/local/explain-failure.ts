import { accessSync, constants, statSync } from 'node:fs';
import { CmduxError, codeOf, excerpt, type Failure, messageOf, toFailure } from '../../../common/errors.js';
import type { JobStage } from '../runner.js';
import { programOf } from './command-line.js';
import { findProgram, readShebang } from './find-program.js';

const TOO_MANY = 'Lower `concurrency`, or raise the limit';
const LIMITS: Record<string, string> = {
  E2BIG: 'its arguments and environment are too long for the system. Pass the data as `input` or in a file',
  EMFILE: `this process is out of file descriptors. ${TOO_MANY} (ulimit -n)`,
  ENFILE: `the system is out of file descriptors. ${TOO_MANY}`,
  EAGAIN: `the system allows no more processes. ${TOO_MANY} (ulimit -u)`,
};

/** The system says ENOENT for a missing program, directory or interpreter alike, so we look for ourselves. */
export function explainSpawnFailure(error: unknown, stage: JobStage): Failure {
  const program = programOf(stage);
  const problem = `Cannot start "${excerpt(program)}"`;
  const known = explainLimit(error, problem) ?? explainCwd(stage.cwd, problem);
  if (known) return known;
  if (error instanceof CmduxError) return toFailure(error, 'SPAWN_FAILED');

  const code = codeOf(error);
  if (code === 'ENOENT' || code === 'ENOTDIR') return explainMissing(program, stage);
  const cause =
    code === 'EACCES'
      ? 'permission denied (EACCES). Check that it is a file and is executable (chmod +x).'
      : excerpt((error as { originalMessage?: string }).originalMessage || messageOf(error), 300);
  return { code: 'SPAWN_FAILED', message: `${problem}: ${cause}` };
}

export function explainLimit(error: unknown, problem: string): Failure | undefined {
  const code = codeOf(error);
  return Object.hasOwn(LIMITS, code) ? { code: 'LIMIT', message: `${problem} (${code}): ${LIMITS[code]}.` } : undefined;
}

function explainCwd(cwd: string, problem: string): Failure | undefined {
  const fault = findCwdFault(cwd);
  return fault ? { code: 'BAD_CWD', message: `${problem}: the directory ${cwd} ${fault}. Check \`cwd\`.` } : undefined;
}

function findCwdFault(cwd: string): string | undefined {
  try {
    if (!statSync(cwd).isDirectory()) return 'is not a directory';
    accessSync(cwd, constants.X_OK);
    return undefined;
  } catch (error) {
    const code = codeOf(error);
    return code === 'ENOENT' || code === 'ENOTDIR' ? 'does not exist' : `cannot be entered (${code})`;
  }
}

function explainMissing(program: string, stage: JobStage): Failure {
  const name = `"${excerpt(program)}"`;
  const file = findProgram(program, stage);
  if (file) {
    const [interpreter] = readShebang(file);
    const needed = interpreter ? `interpreter ${JSON.stringify(interpreter)}` : 'loader';
    return {
      code: 'NOT_FOUND',
      message: `${name} needs the ${needed}, which was not found. Install it, or fix ${file}.`,
    };
  }
  const advice = /[/\\]/.test(program)
    ? `from ${stage.cwd}. Check the path and \`cwd\``
    : 'on the PATH. Check the spelling, install it, or give its full path';
  return { code: 'NOT_FOUND', message: `${name} was not found ${advice}.` };
}
