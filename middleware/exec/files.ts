import { constants, open as openDescriptor } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import type { Readable, Writable } from 'node:stream';
import { promisify } from 'node:util';

export async function openForReading(file: string): Promise<Readable> {
  return (await openNamedPipe(file, true)) ?? (await open(file)).createReadStream();
}

export async function openForWriting(file: string, append: boolean): Promise<Writable> {
  return (await openNamedPipe(file, false)) ?? (await open(file, append ? 'a' : 'w')).createWriteStream();
}

/** Opened as a file, a FIFO would block a thread until its other end came, beyond the reach of cancel and timeout. */
async function openNamedPipe(file: string, readable: boolean): Promise<Socket | undefined> {
  if (process.platform === 'win32' || !(await stat(file).catch(() => undefined))?.isFIFO()) return undefined;
  const fd = await promisify(openDescriptor)(
    file,
    constants.O_NONBLOCK | (readable ? constants.O_RDONLY : constants.O_WRONLY),
  );
  return new Socket({ fd, readable, writable: !readable });
}
