import type { ChildProcess, SpawnOptions, StdioOptions } from 'node:child_process';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { toFailure, type Failure } from '../../../common/errors.js';
import type { TerminalSize } from '../../../reducers/options/terminal.js';
import type { JobPipes } from '../pipes/job-pipes.js';
import type { Job, JobStage } from '../runner.js';
import { isSignal } from '../signals.js';
import { spawnSafely } from '../spawn-safely.js';
import { isWindows } from '../tree/windows.js';
import { commandLineOf } from './command-line.js';
import { explainSpawnFailure } from './explain-failure.js';
import { withStdio } from './stdio-files.js';

/** A process that has started. Only one on a pseudo-terminal has `resize`. */
export type Child = ChildProcess & { pid: number; resize?(size: TerminalSize): void };

/** Starts one process. It throws, or gives the system's error later, if the process cannot start. */
export type Spawn = (
  file: string,
  args: string[],
  options: SpawnOptions,
) => { child: Child } | { error: Promise<unknown> };

/** Adds a child to `children` for each stage. Returns nothing, unless a stage cannot start. */
export function spawnStages(job: Job, pipes: JobPipes, children: Child[], spawn: Spawn): Promise<Failure> | undefined {
  if (!isSignal(job.killSignal)) {
    return Promise.resolve({ code: 'SPAWN_FAILED', message: `The killSignal ${job.killSignal} is not a signal.` });
  }
  try {
    if (job.uid !== undefined) pipes.shareWithOtherUsers();
    return withStdio(job, ([stdin, stdout, stderr]) => {
      for (const [index, stage] of job.stages.entries()) {
        const isLast = index === job.stages.length - 1;
        // A relay would die with the host, so detached stages with no real pipe share Node's socket.
        const shared = job.detached ? children.at(-1)?.stdout : undefined;
        const ends = pipes.endsOf(index);
        const stdio: StdioOptions = [
          index === 0 && stdin !== 'pipe' ? stdin : (shared ?? ends.stdin),
          isLast && stdout !== 'pipe' ? stdout : ends.stdout,
          stderr !== 'pipe' ? stderr : ends.stderr,
        ];
        if (job.ipc && isLast) stdio.push('ipc');
        const spawned = spawnStage(stage, optionsFor(job, stdio), spawn);
        shared?.destroy();
        if ('failure' in spawned) return spawned.failure;
        children.push(spawned.child);
      }
    });
  } catch (error) {
    return Promise.resolve(toFailure(error, 'SPAWN_FAILED'));
  }
}

function spawnStage(
  stage: JobStage,
  options: SpawnOptions,
  spawn: Spawn,
): { child: Child } | { failure: Promise<Failure> } {
  const explain = (error: unknown): Failure => explainSpawnFailure(error, stage);
  try {
    const line = commandLineOf(stage);
    const spawned = spawnSafely(() => spawn(line.file, line.args, { ...options, ...line.options }));
    if ('error' in spawned) return { failure: spawned.error.then(explain) };
    spawned.child.stdin?.on('error', () => {});
    return spawned;
  } catch (error) {
    return { failure: Promise.resolve(explain(error)) };
  }
}

function optionsFor(job: Job, stdio: StdioOptions): SpawnOptions {
  return {
    uid: job.uid,
    gid: job.gid,
    stdio,
    serialization: 'advanced',
    // On POSIX this makes the stage lead a session and a process group. On Windows it only cuts it off from the host.
    detached: isWindows ? job.detached : !job.interactive,
    windowsHide: !job.interactive,
  };
}

export function hasExited({ exitCode, signalCode }: Child): boolean {
  return exitCode !== null || signalCode !== null;
}

/** Stops a child, or a daemon with its pipes, from keeping the host alive. Closing them would give it SIGPIPE. */
export function letGo(child: Child): void {
  child.unref();
  child.channel?.unref();
  child.stdin?.destroy();
  for (const stream of [child.stdout, child.stderr]) dropOutput(stream);
}

export function dropOutput(stream: Readable | null): void {
  if (stream && !stream.destroyed) (stream as Socket).removeAllListeners('data').unref().resume();
}
