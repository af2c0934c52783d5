import { sendSignal } from '../tree/process-tree.js';
import { isWindows } from '../tree/windows.js';
import { type Child, hasExited } from './spawn-stages.js';

/**
 * Feeds one stage's stdout to the next one's stdin, where there is no real pipe. If they shared one of Node's sockets, a
 * writer whose reader had left would get ECONNRESET and complain, where a shell's pipe ends it quietly with SIGPIPE.
 * `onBroken` is called if the pipe breaks while the writer still runs.
 */
export function relay(upstream: Child, downstream: Child, onBroken: () => void): void {
  const source = upstream.stdout!;
  const sink = downstream.stdin!;

  source.on('data', (bytes: Buffer) => {
    if (sink.writable) return void (sink.write(bytes) || source.pause());
    if (!hasExited(upstream)) onBroken();
    signalBrokenPipe(upstream);
    // A program that ignores SIGPIPE, as Node does, learns from its next write.
    source.destroy();
  });
  source.on('error', () => {});
  source.on('close', () => sink.end());
  sink.on('drain', () => source.resume());
  sink.on('close', () => source.resume());
}

export function signalBrokenPipe(writer: Child): void {
  // To the group, since a script's child may be the one that writes. An interactive stage has no group.
  if (!isWindows && !hasExited(writer) && !sendSignal(-writer.pid, 'SIGPIPE')) sendSignal(writer.pid, 'SIGPIPE');
}
