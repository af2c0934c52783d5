import { closeSync, constants, openSync } from 'node:fs';
import { CmduxError, messageOf } from '../../../common/errors.js';
import type { Job } from '../runner.js';
import { explainLimit } from './explain-failure.js';

type Target = 'pipe' | 'ignore' | 'inherit' | number;
type Stdio = [stdin: Target, stdout: Target, stderr: Target];

const HOST_STDOUT = 1;
const { O_RDONLY, O_WRONLY, O_CREAT, O_APPEND, O_TRUNC, O_NONBLOCK = 0 } = constants;

/** Opens a job's stdio files for as long as it takes to spawn. The children keep their own copies. */
export function withStdio<Result>(job: Job, spawn: (stdio: Stdio) => Result): Result {
  const opened = new Map<string, number>();

  function resolve(name: 'stdin' | 'stdout' | 'stderr'): Target {
    const target = job[name];
    if (typeof target === 'string') return target;
    // Two descriptors for one file would write over each other.
    const key = `${name === 'stdin' ? '<' : '>'}${target.file}`;
    const flags = name === 'stdin' ? O_RDONLY : O_WRONLY | O_CREAT | (target.append ? O_APPEND : O_TRUNC);
    const descriptor = opened.get(key) ?? open(name, target.file, flags);
    opened.set(key, descriptor);
    return descriptor;
  }

  try {
    const stdin = resolve('stdin');
    const stdout = resolve('stdout');
    if (!job.mergeStderr) return spawn([stdin, stdout, resolve('stderr')]);
    return spawn([stdin, stdout, stdout === 'inherit' ? HOST_STDOUT : stdout]);
  } finally {
    for (const descriptor of opened.values()) closeSync(descriptor);
  }
}

function open(name: string, file: string, flags: number): number {
  try {
    // Opening a named pipe would block the host. libuv clears the flag in the child.
    return openSync(file, flags | O_NONBLOCK);
  } catch (error) {
    const problem = `Cannot open ${file} for ${name}`;
    throw new CmduxError(
      explainLimit(error, problem) ?? { code: 'IO_ERROR', message: `${problem}: ${messageOf(error)}` },
    );
  }
}
