import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import type { Socket } from 'node:net';
import { homedir } from 'node:os';
import { resolve, win32 } from 'node:path';
import { CmduxError } from '../../../common/errors.js';
import { defer } from '../../async/deferred.js';
import { setRealTimeout } from '../../async/real-timers.js';
import { keepStderrTail } from '../helper/stderr-tail.js';
import { commandLineOf } from '../local/command-line.js';
import { explainSpawnFailure } from '../local/explain-failure.js';
import type { JobStage } from '../runner.js';
import { spawnSafely } from '../spawn-safely.js';
import { sendSignal } from '../tree/process-tree.js';
import { isWindows } from '../tree/windows.js';
import type { RemoteSettings } from './options.js';

/** ssh's `ControlPersist` leaves a process behind that keeps stderr open. */
const MAX_CLOSE_WAIT_MS = 300;
/** How long `via` has to end by itself once its stdin has closed, and again after `SIGTERM`. */
const END_GRACE_MS = 400;
/** These start the far command in the directory that they were started in. */
const PASS_ON_DIRECTORY = ['wsl', 'flatpak-spawn'];

/** The running `via` command. */
export class Transport {
  readonly child: ChildProcessWithoutNullStreams;
  /** Resolves to its exit and its last stderr. */
  readonly ended: Promise<string>;
  #hasExited = false;

  private constructor(child: ChildProcessWithoutNullStreams) {
    this.child = child;
    const withStderr = keepStderrTail(child.stderr);
    // A stream fails only when the process is going, which `ended` reports.
    for (const stream of [child.stdin, child.stdout, child.stderr]) stream.on('error', () => {});
    child.stdout.on('end', () => this.end());
    const closed = defer<void>();
    child.on('close', () => closed.resolve());
    child.on('exit', () => {
      this.#hasExited = true;
      void closed.promise.then(setRealTimeout(closed.resolve, MAX_CLOSE_WAIT_MS));
    });
    this.ended = closed.promise.then(() => {
      for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
      return withStderr(child.signalCode ?? `exit code ${child.exitCode}`);
    });
  }

  /** Rejects with a `CmduxError` if `via` cannot start. */
  static async start(settings: RemoteSettings, farWords: string[]): Promise<Transport> {
    const stage = describeVia(settings, farWords);
    try {
      const { file, args, options } = commandLineOf(stage);
      // In a session of its own it has no terminal to prompt on, and the host's Ctrl-C does not reach it.
      const child = spawnSafely(() => spawn(file, args, { ...options, detached: !isWindows, windowsHide: true }));
      if (child.pid === undefined) await new Promise((_, reject) => child.on('error', reject));
      return new Transport(child);
    } catch (error) {
      throw new CmduxError({ code: 'SPAWN_FAILED', message: explainSpawnFailure(error, stage).message });
    }
  }

  /** The end of stdin comes first, since that is what lets the far side stop its commands and leave in order. */
  end(): void {
    if (this.#hasExited || this.child.stdin.destroyed) return;
    this.child.stdin.destroy();
    for (const [index, signal] of (['SIGTERM', 'SIGKILL'] as const).entries())
      this.child.once(
        'exit',
        setRealTimeout(() => this.#signal(signal), END_GRACE_MS * (1 + index * 3)),
      );
  }

  keepAlive(wanted: boolean): void {
    const { stdin, stdout, stderr } = this.child;
    for (const handle of [this.child, ...([stdin, stdout, stderr] as Socket[])]) handle[wanted ? 'ref' : 'unref']?.();
  }

  /** To its whole group, which takes in a proxy command or the child of a wrapper. */
  #signal(signal: NodeJS.Signals): void {
    if (isWindows) this.child.kill(signal);
    else sendSignal(-this.child.pid!, signal);
  }
}

function describeVia({ via: [program = '', ...words], cwd = '.' }: RemoteSettings, farWords: string[]): JobStage {
  const name = win32.basename(program).replace(/\.exe$/i, '');
  // With no terminal ssh would try empty passwords, which is slow and counts as failed logins.
  const flags = name === 'ssh' && !words.some((word) => /batchmode/i.test(word)) ? ['-T', '-oBatchMode=yes'] : [];
  return {
    argv: [program, ...flags, ...words, ...farWords],
    cwd: PASS_ON_DIRECTORY.includes(name) ? homedir() : resolve(cwd),
    env: {},
    extendEnv: true,
  };
}
