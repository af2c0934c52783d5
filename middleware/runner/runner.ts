import type { TerminalSize } from '../../reducers/options/terminal.js';
import type { Exit as ProcessExit } from '../../reducers/runs/run.js';
import type { Failure } from '../../common/errors.js';

/**
 * The only thing that spawns commands. Plain data goes in and plain events come out, so a runner can sit in another
 * process or on another machine. Files, decoding, time limits and retries are the engine's work, not the runner's.
 *
 * @example
 * const logged = (inner: Runner): Runner => ({
 *   start: (job, emit) => (log(job.stages), inner.start(job, emit)),
 *   close: () => inner.close(),
 * });
 */
export interface Runner {
  /**
   * Starts a job, and returns the function that controls it. Never throws, and never emits before it has returned.
   * The last event is always exactly one `ended`; controls after that are ignored.
   */
  start(job: Job, emit: (event: RunnerEvent) => void): (control: JobControl) => void;
  /**
   * Its commands run on another machine. A job then holds nothing of the host: its directories and programs are as the
   * run gave them, `extendEnv` means the far side's environment, and every stream is `pipe` or `ignore`.
   */
  readonly remote?: boolean;
  /**
   * Whether a program exists where this runner's commands run, for `requires`. The default looks on the host's PATH, or
   * for a `remote` runner refuses the run.
   */
  hasProgram?(program: string, stage: JobStage): boolean | Promise<boolean>;
  /** Frees what an idle runner holds. Another engine may share this runner, so running jobs and `start` still work. */
  close(): Promise<void>;
}

/** One attempt at a command or a pipeline. */
export interface Job {
  /** The run's id. */
  id: string;
  /** Each stage's stdout feeds the next one's stdin. */
  stages: JobStage[];
  /** Of the first stage. */
  stdin: JobStdio;
  /** The app or the user writes to stdin as the command runs, so `endInput` may never come. */
  openStdin?: boolean;
  /** Of the last stage. */
  stdout: JobStdio;
  /** Of every stage. */
  stderr: JobStdio;
  /** Every stage's stderr shares the job's stdout, as after `2>&1`. `stderr` is then the same as `stdout`. */
  mergeStderr?: boolean;
  /**
   * Runs the one stage on a pseudo-terminal of this size. Every stream is then `pipe`, and `mergeStderr` is set.
   * The runner confirms it with `pty: true` in `started`, or else the engine stops the job.
   */
  pty?: TerminalSize;
  /** Stays in the host's process group, which owns the terminal. */
  interactive: boolean;
  /** Outlives the host. */
  detached: boolean;
  /** Opens a Node message channel to the last stage. */
  ipc: boolean;
  /** When the stages exit, what is left of their tree is stopped. A service's leftovers would block its restart. */
  stopLeftovers?: boolean;
  killSignal: string | number;
  forceKillAfterDelay: number | false;
  uid?: number;
  gid?: number;
}

export interface JobStage {
  argv: string[];
  /** Absolute. For a `remote` runner it may be relative, as may `localDir`, to where the far side starts commands. */
  cwd: string;
  /** The variables that the run sets. One that is not a string is removed. */
  env: Record<string, string | null | undefined>;
  /** Whether `env` goes on top of an inherited environment. Ours take the host's, as it is when the job starts. */
  extendEnv?: boolean;
  /** When set, `argv` is one string of source for this shell; `true` is the system's. */
  shell?: true | string;
  /** Prefer programs in `node_modules/.bin`, from this absolute directory upwards. */
  localDir?: string;
  /** After the PATH, look in `node_modules/.bin` from `cwd` upwards, and then from this absolute directory upwards. */
  projectDir?: string;
  argv0?: string;
}

/** A `file` is an absolute path that the process gets as its own descriptor, so that it can outlive the host. */
export type JobStdio = 'pipe' | 'ignore' | 'inherit' | { file: string; append: boolean };

export type JobControl =
  /** Answered by one `written` event. */
  | { type: 'write'; bytes: Uint8Array }
  | { type: 'endInput' }
  /** Only for a job with `pty`. */
  | { type: 'resize'; columns: number; rows: number }
  /** The engine has dealt with this many more bytes of output. See `OUTPUT_WINDOW`. */
  | { type: 'consumed'; bytes: number }
  | { type: 'message'; value: unknown }
  /** To each stage's own process, with no escalation. */
  | { type: 'signal'; signal: string | number }
  /** Ends the whole tree with `killSignal`, then `SIGKILL`; with `force`, `SIGKILL` now. `ended` waits for the tree. */
  | { type: 'stop'; force: boolean }
  /** Lets go of a detached job: `ended` follows, and the processes live on. */
  | { type: 'abandon' };

export type RunnerEvent =
  /** Optional, before `started`: the job waits for a worker. That time counts against no time limit. */
  | { type: 'waiting' }
  | { type: 'started'; pids: number[]; pty?: true }
  | { type: 'output'; stream: 'stdout' | 'stderr'; bytes: Uint8Array }
  /** `open` is false once the command has stopped reading. */
  | { type: 'written'; open: boolean }
  | { type: 'message'; value: unknown }
  /**
   * One exit for each stage, or an `error` when the job could not be started or followed. `leftRunning` is a sentence
   * on why processes may have outlived a stop, which is added to the run's error. `pipeLeftOpen` says that the
   * runner stopped passing on output while a process could still write more.
   */
  | { type: 'ended'; exits: Exit[]; error?: Failure; leftRunning?: string; pipeLeftOpen?: true };

/** How one stage ended. */
export interface Exit extends ProcessExit {
  /** It wrote after the next stage had gone, so its pipe broke. That may be why it ended as it did. */
  brokenPipe?: true;
}

/** A runner stops reading a command's output while this many bytes are emitted and not yet `consumed`. */
export const OUTPUT_WINDOW = 1024 * 1024;
