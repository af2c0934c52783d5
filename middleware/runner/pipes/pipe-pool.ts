import { closeSync, constants, openSync } from 'node:fs';
import { realNow } from '../../async/real-timers.js';
import { isNode } from '../runtime.js';
import { isWindows } from '../tree/windows.js';
import { makeAnonymousPipes, READ_NOW, withNamedPipe } from './make-pipes.js';

const BATCH_SIZE = 16;
const MAX_IDLE_PIPES = 32;
/** Where pipes cannot be made, trying for every job would double the cost of a spawn. */
const RETRY_MS = 5000;

/** The descriptors of one pipe. `spare` is a second read end, which does not block and which no command gets. */
export interface Pipe {
  read: number;
  write: number;
  spare: number;
}

/** The spare ends of empty pipes that no other process holds. */
const idle: number[] = [];
let retryAt = 0;

/**
 * A pipe between a command and this process, or nothing if Node's sockets must do. That is so on macOS, whose kqueue
 * does not report the end of a FIFO, and whose /dev/stdout works on a socket.
 */
export function takePipe(): Pipe | undefined {
  if (process.platform !== 'linux' || !isNode) return undefined;
  if (idle.length === 0) refill();
  const spare = idle.pop();
  if (spare === undefined) return undefined;
  try {
    return openEnds(`/proc/self/fd/${spare}`, spare);
  } catch {
    idle.push(spare);
    return undefined;
  }
}

/** A pipe between two stages, or nothing if this process must relay their bytes. */
export function takeStagePipe(): Pipe | undefined {
  if (process.platform === 'linux' || isWindows || !isNode) return takePipe();
  let spare: number | undefined;
  try {
    return withNamedPipe((path) => openEnds(path, (spare = openSync(path, READ_NOW))));
  } catch {
    if (spare !== undefined) closeSync(spare);
    return undefined;
  }
}

/** Only for a pipe that no command got, or that was read to its end, which proves that no daemon can write to it. */
export function reusePipe(spare: number): void {
  if (process.platform === 'linux' && idle.length < MAX_IDLE_PIPES) idle.push(spare);
  else closeSync(spare);
}

export function closeIdlePipes(): void {
  for (const spare of idle.splice(0)) closeSync(spare);
}

function refill(): void {
  if (realNow() < retryAt) return;
  try {
    idle.push(...makeAnonymousPipes(BATCH_SIZE));
  } catch {
    // No shell, no /proc or no descriptors. The job itself may still fit.
  }
  if (idle.length === 0) retryAt = realNow() + RETRY_MS;
}

function openEnds(path: string, spare: number): Pipe {
  const write = openSync(path, constants.O_WRONLY);
  try {
    return { read: openSync(path, constants.O_RDONLY), write, spare };
  } catch (error) {
    closeSync(write);
    throw error;
  }
}
