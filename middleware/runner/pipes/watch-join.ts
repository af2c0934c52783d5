import { closeSync, readdirSync, readFileSync, readSync } from 'node:fs';
import { Socket } from 'node:net';
import { setRealTimeout } from '../../async/real-timers.js';
import { signalBrokenPipe } from '../local/relay.js';
import { hasExited, type Child } from '../local/spawn-stages.js';
import { SIGPIPE_EXIT_CODE } from '../signals.js';
import { sendSignal } from '../tree/process-tree.js';
import { targetOf } from './make-pipes.js';

const POLL_MS = 100;
/** The most that Linux lets a program make a pipe hold. */
const MAX_PIPE_BYTES = 1024 * 1024;

type State =
  /** The reader has the pipe, and we read nothing. */
  | { phase: 'holding'; cancelPoll?: () => void }
  /** The reader has left, so any more bytes break the pipe. */
  | { phase: 'listening'; stream: Socket }
  | { phase: 'closed' };

/**
 * Finds out whether a stage writes after the next one has left. The kernel tells only the writer, and one that ignores
 * SIGPIPE then fails like any other program. So we hold a `spare` read end until that write comes, and close it then.
 * Returns the function that stops watching.
 */
export function watchJoin(spare: number, writer: Child, reader: Child, onBroken: () => void): () => void {
  const pipe = targetOf(`/proc/self/fd/${spare}`);
  let state: State = { phase: 'holding', cancelPoll: pipe ? setRealTimeout(poll, POLL_MS) : undefined };

  function close(): void {
    if (state.phase === 'listening') state.stream.destroy();
    if (state.phase === 'holding') {
      state.cancelPoll?.();
      closeSync(spare);
    }
    state = { phase: 'closed' };
  }

  /** A reader may close its stdin and run on. */
  function poll(): void {
    const hasClosed = targetOf(`/proc/${reader.pid}/fd/0`) !== pipe;
    const othersMayRead = hasClosed && mayStillRead(reader.pid, pipe);
    // A process that is exiting, or that belongs to another user, shows neither its directory nor its descriptors.
    // The directory is asked for last, since the exit may begin between two looks.
    if (hasClosed && targetOf(`/proc/${reader.pid}/cwd`)) onReaderLeft(othersMayRead);
    else state = { phase: 'holding', cancelPoll: setRealTimeout(poll, POLL_MS) };
  }

  function onReaderLeft(othersMayRead: boolean): void {
    if (state.phase !== 'holding') return;
    // Reading would take their bytes, so the kernel alone decides.
    if (othersMayRead) return close();
    state.cancelPoll?.();
    discardUnread(spare);
    const stream = new Socket({ fd: spare, readable: true, writable: false });
    state = { phase: 'listening', stream };
    stream.on('error', close).once('data', () => {
      if (!hasExited(writer)) onBroken();
      signalBrokenPipe(writer);
      close();
    });
  }

  reader.once('exit', () => onReaderLeft(sendSignal(-reader.pid, 0)));
  writer.once('exit', (exitCode, signal) => {
    if (state.phase === 'closed' && (signal === 'SIGPIPE' || exitCode === SIGPIPE_EXIT_CODE)) onBroken();
    close();
  });
  return close;
}

/** Whether a process has moved the pipe to another descriptor, or has a child that may have it. */
function mayStillRead(pid: number, pipe: string | undefined): boolean {
  try {
    if (readFileSync(`/proc/${pid}/task/${pid}/children`, 'latin1')) return true;
    return readdirSync(`/proc/${pid}/fd`).some((name) => targetOf(`/proc/${pid}/fd/${name}`) === pipe);
  } catch {
    return true;
  }
}

/** What was written while the reader was still there breaks nothing. */
function discardUnread(descriptor: number): void {
  try {
    readSync(descriptor, Buffer.allocUnsafe(MAX_PIPE_BYTES));
  } catch {
    // The pipe is empty.
  }
}
