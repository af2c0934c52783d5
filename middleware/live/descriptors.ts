import { createReadStream, createWriteStream, fstatSync, read, write } from 'node:fs';
import { badInput } from '../../common/errors.js';

export type StdioName = 'stdin' | 'stdout' | 'stderr';

const STANDARD = ['stdin', 'stdout', 'stderr'] as const;

/** A file descriptor of the host's, as a target or a stream. It stays open when the run ends. */
export function fromDescriptor(fd: number, stream: StdioName, optionName: string): unknown {
  const standard = STANDARD[fd];
  if (standard === stream) return 'inherit';
  if (standard && standard !== 'stdin' && stream !== 'stdin') return process[standard];
  if (standard || !isOpen(fd))
    throw badInput(`${optionName} is ${fd}, which is not a file descriptor that it can use.`);
  const close = (_: number, done: () => void): void => done();
  return stream === 'stdin'
    ? createReadStream('', { fd, fs: { read, close } })
    : createWriteStream('', { fd, fs: { write, close } });
}

function isOpen(fd: number): boolean {
  try {
    return Boolean(fstatSync(fd));
  } catch {
    return false;
  }
}
