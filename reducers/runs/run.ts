import type { Failure } from '../../common/errors.js';
import type { Command, Stage } from '../mapper/resolve.js';
import type { RunOptions } from '../options/run-options.js';
import type { TerminalSize } from '../options/terminal.js';
import type { PolicyDecision } from '../policy/policy.js';

export type FinalStatus = 'succeeded' | 'failed' | 'cancelled' | 'interrupted';
export type RunStatus = 'held' | 'queued' | 'running' | FinalStatus;
export type OutputStream = 'stdout' | 'stderr';

/** How one process ended. Both are `null` when it never ran. */
export interface Exit {
  exitCode: number | null;
  signal: string | null;
}

/**
 * The store's record of one request. Times are milliseconds since 1970.
 *
 * @example
 * const { status, command, output } = selectRun(store.getState(), handle.id)!;
 */
export interface Run extends Exit, RunLinks {
  id: string;
  /** Its place among this store's requests. */
  order: number;
  status: RunStatus;
  typed: Command;
  /** What `typed` resolved to, as one line. */
  command: string;
  stages: Stage[];
  /** The engine's, the mappings' and the run's own, merged. */
  options: RunOptions;
  /** What the policy made of it, if the engine has one. */
  policy?: PolicyDecision;
  /** Its `options.hold` came from the policy alone, so a rerun does not inherit it. */
  heldByPolicy?: true;
  /** Absolute, except that on a remote runner it is as given, or `.`. The runner's name is in `options.on`. */
  cwd: string;
  requestedAt: number;
  queuedAt?: number;
  startedAt?: number;
  finishedAt?: number;
  durationMs?: number;
  attempts: number;
  /** Of the latest attempt, one for each stage. */
  pids?: number[];
  /** With `pty`: the size of its terminal now. */
  terminal?: TerminalSize;
  /** The last 4,096 characters. The whole is on the handle. */
  stdout: string;
  stderr: string;
  /** The last 4,096 characters of both streams, interleaved. */
  output: string;
  error?: Failure;
  /** The run ended while a process, such as a daemon, still held its output open. Later output was dropped. */
  pipeLeftOpen?: true;
  /**
   * Set only on exported records. A secret was masked in the run's words or options, so it cannot be run again from
   * this record.
   */
  masked?: true;
}

/** What a request says about where it came from. */
export interface RunLinks {
  /** cmdux's own question to the login shell, which no policy judges. */
  exempt?: true;
  /** The task that dispatched it. */
  task?: string;
  /** It is the command of a service. */
  service?: true;
  /** Its task's renderer shows colours, so it is asked for them unless its output goes elsewhere too. */
  color?: true;
  /** The run whose `requires` this one checks. */
  requiredBy?: string;
  /** The run that this one repeats. */
  rerunOf?: string;
  /** Options whose values stayed out of the record: streams, functions and long input. */
  unrecorded?: string[];
}

export function hasEnded({ status }: Pick<Run, 'status'>): boolean {
  return status !== 'held' && status !== 'queued' && status !== 'running';
}
