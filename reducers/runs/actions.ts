import type { Command, Stage } from '../mapper/resolve.js';
import type { RunOptions } from '../options/run-options.js';
import type { Failure } from '../../common/errors.js';
import type { OutputOf, Shape } from '../../middleware/live/run-handle.js';
import type { Exit, FinalStatus, OutputStream, RunLinks } from './run.js';

declare const output: unique symbol;

/**
 * An interface and not a type alias, on purpose: it then does not match the toolkit's catch-all `dispatch` signature,
 * which comes before ours and would hide the handle.
 */
export interface MapAndRunAction<Output = string> {
  type: 'MAP_AND_RUN';
  payload: Command | { command: Command; options?: RunOptions };
  /** Only a type: what `result.stdout` will be. */
  readonly [output]?: Output;
}

export type CancelRunAction = { type: 'CANCEL_RUN'; payload: { id: string } };

/** The payload of `MAP_AND_RUN` once the middleware has checked it. */
export interface RunRequest {
  command: Command;
  options?: RunOptions;
}

/** What the middleware adds to `MAP_AND_RUN`. */
export interface RunStamp {
  id: string;
  at: number;
  /** The host's directory. */
  cwd: string;
  /** Set when the buffer will hold it, which includes waiting behind a release in progress. */
  waits?: true;
  /** Why it is refused. */
  error?: Failure;
  /** Words that are resolved already, as for a rerun. Mappings and defaults do not apply. */
  stages?: Stage[];
  /** The first word is a program, whatever the mappings say. */
  unaliased?: true;
  links?: RunLinks;
}

export interface OutputChunk {
  stream: OutputStream;
  text: string;
}

export interface RunEnd extends Exit {
  id: string;
  status: FinalStatus;
  durationMs: number;
  error?: Failure;
}

export type RunAction =
  | { type: 'MAP_AND_RUN'; payload: RunRequest; meta: RunStamp }
  | { type: 'EXEC_REQUEST'; payload: { id: string; command: string }; meta: { id: string; hold: boolean } }
  | CancelRunAction
  | { type: 'RUN_STARTED'; payload: { id: string; pids: number[] } }
  /** `skipped` counts the characters before these chunks that came too fast to record. */
  | { type: 'RUN_OUTPUT'; payload: { id: string; chunks: OutputChunk[]; skipped?: number }; meta: object }
  | { type: 'RUN_RETRYING'; payload: { id: string; delay: number; error: Failure } }
  | { type: 'RUN_FINISHED'; payload: RunEnd };

/**
 * Resolves the aliases in a command and runs it. Dispatching it returns the run's handle.
 *
 * @example
 * const { stdout } = await store.dispatch(mapAndRun('g s', { cwd: repository }));
 */
export function mapAndRun<Lines extends boolean = false, Encoding extends string = 'utf8'>(
  command: Command,
  options?: RunOptions & Shape<Lines, Encoding>,
): MapAndRunAction<OutputOf<Lines, Encoding>> {
  return { type: 'MAP_AND_RUN', payload: options === undefined ? { command } : { command, options } };
}

/**
 * Ends a run in any status. A running one loses its whole process tree.
 *
 * @example
 * store.dispatch(cancelRun(run.id));
 */
export function cancelRun(id: string): CancelRunAction {
  return { type: 'CANCEL_RUN', payload: { id } };
}
