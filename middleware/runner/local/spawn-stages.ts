import type { Socket } from 'node:net';
import { execa, type Options, type ResultPromise } from 'execa';
import { type Failure, toFailure } from '../../../common/errors.js';
import type { Job, JobStage } from '../runner.js';
import { spawnSafely } from '../spawn-safely.js';
import { isWindows } from '../tree/windows.js';
import { explainSpawnFailure } from './explain-failure.js';
import { withLocalBins } from './find-program.js';
import { withStdio } from './stdio-files.js';

/** A process that has started. */
export type Child = ResultPromise<Options> & { pid: number };

/** Adds a child to `children` for each stage. Returns nothing, unless a stage cannot start. */
export function spawnStages(job: Job, children: Child[]): Promise<Failure> | undefined {
  try {
    return withStdio(job, ([stdin, stdout, stderr]) => {
      for (const [index, stage] of job.stages.entries()) {
        const isLast = index === job.stages.length - 1;
        // A relay would die with the host, so detached stages share the pipe itself.
        const shared = job.detached ? children.at(-1)?.stdout : undefined;
        const stdio = [index === 0 ? stdin : (shared ?? 'pipe'), isLast ? stdout : 'pipe', stderr] as Options['stdio'];
        const spawned = spawnStage(stage, optionsFor(job, stage, stdio, job.ipc && isLast));
        shared?.destroy();
        if ('failure' in spawned) return spawned.failure;
        children.push(spawned.child);
      }
    });
  } catch (error) {
    return Promise.resolve(toFailure(error, 'SPAWN_FAILED'));
  }
}

function spawnStage(stage: JobStage, options: Options): { child: Child } | { failure: Promise<Failure> } {
  const explain = (error: unknown): Failure => explainSpawnFailure(error, stage);
  const [program = '', ...args] = stage.argv;
  try {
    const child = spawnSafely(() => execa(program, args, options));
    if (child.pid === undefined) return { failure: child.then(explain, explain) };
    // We follow events instead, because execa's promise also waits for any daemon that holds a pipe.
    child.catch(() => {});
    child.stdin?.on('error', () => {});
    return { child: child as Child };
  } catch (error) {
    return { failure: Promise.resolve(explain(error)) };
  }
}

function optionsFor(job: Job, stage: JobStage, stdio: Options['stdio'], ipc: boolean): Options {
  return {
    cwd: stage.cwd,
    // Not `preferLocal`: execa settles how to quote for a Windows batch file before it extends the PATH.
    env: withLocalBins(stage),
    extendEnv: false,
    shell: stage.shell,
    argv0: stage.argv0,
    uid: job.uid,
    gid: job.gid,
    stdio,
    ipc,
    // On POSIX this makes the stage lead a session and a process group. On Windows it only cuts it off from the host.
    detached: isWindows ? job.detached : !job.interactive,
    windowsHide: !job.interactive,
    // Given so that execa refuses a bad one before anything runs.
    killSignal: job.killSignal as Options['killSignal'],
    forceKillAfterDelay: false,
    buffer: false,
    cleanup: false,
    reject: false,
    verbose: 'none',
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
  for (const stream of [child.stdout, child.stderr] as (Socket | null)[]) {
    if (stream && !stream.destroyed) stream.removeAllListeners('data').unref().resume();
  }
}
