import { createAction } from '@reduxjs/toolkit';
import type { Failure } from '../../common/errors.js';
import type { Command, Stage } from '../mapper/resolve.js';
import type { JsonOf, OutputOf, Shape } from '../options/result-shape.js';
import type { RunOptions } from '../options/run-options.js';
import type { TerminalSize } from '../options/terminal.js';
import { BATCHED, createMarkedAction, type RequestCreator, type Stamp } from '../state/creators.js';
import type { Exit, FinalStatus, OutputStream, RunLinks } from './run.js';

declare const resultTypes: unique symbol;

/**
 * A request to run a command. `Output` and `Json` are the types that its result will have.
 *
 * @example
 * const status: MapAndRunAction = { type: 'MAP_AND_RUN', payload: 'g s' };
 */
export type MapAndRunAction<Output = string, Json = unknown> = {
  type: 'MAP_AND_RUN';
  payload: Command | RunRequest;
  /** Only a type. No action has this field. */
  readonly [resultTypes]?: { output: Output; json: Json };
};

/** As `mapAndRun` makes it. The middleware adds `meta`, so reducers find the run's id there. */
type RunRequestAction<Output = string, Json = unknown> = Omit<MapAndRunAction<Output, Json>, 'payload'> & {
  payload: RunRequest;
  meta?: RunStamp & Stamp;
};

export type StampedRunAction = { type: 'MAP_AND_RUN'; payload: RunRequest; meta: RunStamp };

export type CancelRunAction = { type: 'CANCEL_RUN'; payload: { id: string } };

/** The payload of `MAP_AND_RUN` once the middleware has checked it. */
export interface RunRequest {
  command: Command;
  options?: RunOptions;
}

/** What the middleware adds to `MAP_AND_RUN`. */
export interface RunStamp {
  id: string;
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
  pipeLeftOpen?: true;
}

interface MapAndRunCreator extends Pick<RequestCreator<RunRequestAction, []>, 'type' | 'match'> {
  <const JsonOrLines = false, Encoding extends string = 'utf8'>(
    command: Command,
    options?: RunOptions & Shape<JsonOrLines, Encoding>,
  ): RunRequestAction<OutputOf<JsonOrLines, Encoding>, JsonOf<JsonOrLines>>;
}

/**
 * Resolves the aliases in a command and runs it. Dispatching it returns the run's handle.
 *
 * @example
 * const { stdout } = await store.dispatch(mapAndRun('g s', { cwd: repository }));
 */
export const mapAndRun: MapAndRunCreator = createAction('MAP_AND_RUN', (command: Command, options?: RunOptions) => ({
  payload: options === undefined ? { command } : { command, options },
}));

/**
 * Ends a run in any status. A running one loses its whole process tree.
 *
 * @example
 * store.dispatch(cancelRun(run.id));
 */
export const cancelRun: RequestCreator<CancelRunAction, [id: string]> = createAction('CANCEL_RUN', (id: string) => ({
  payload: { id },
}));

/**
 * A run may start. The buffer holds this action, so reducers see it only once the run is released.
 *
 * @example
 * builder.addCase(execRequest, (state, { payload }) => void state.released.push(payload.command));
 */
export const execRequest = createMarkedAction(
  'EXEC_REQUEST',
  (payload: { id: string; command: string }, hold: boolean = false) => ({ payload, meta: { id: payload.id, hold } }),
);

/**
 * A run's processes have started, one for each stage. It comes once for each attempt.
 *
 * @example
 * builder.addCase(runStarted, (state, { payload }) => void (state.latest = payload.id));
 */
export const runStarted = createMarkedAction('RUN_STARTED', (payload: { id: string; pids: number[] }) => ({
  payload,
}));

/**
 * A batch of output. `skipped` counts the characters that came too fast to keep, just before the first chunk and in its stream.
 *
 * @example
 * startListening({ actionCreator: runOutput, effect: ({ payload }) => payload.chunks.forEach(show) });
 */
export const runOutput = createMarkedAction(
  'RUN_OUTPUT',
  (payload: { id: string; chunks: OutputChunk[]; skipped?: number }) => ({
    payload,
    meta: BATCHED,
  }),
);

/**
 * A run's terminal has a new size. The output before this action was printed at the old one.
 *
 * @example
 * startListening({ actionCreator: runResized, effect: ({ payload }) => view.resize(payload.columns, payload.rows) });
 */
export const runResized = createMarkedAction('RUN_RESIZED', (payload: { id: string } & TerminalSize) => ({ payload }));

/**
 * An attempt has failed, and the next follows after `delay` milliseconds. With `queued`, it must also wait for a worker.
 *
 * @example
 * startListening({ actionCreator: runRetrying, effect: ({ payload }) => warn(payload.error.message) });
 */
export const runRetrying = createMarkedAction(
  'RUN_RETRYING',
  (payload: { id: string; delay: number; error: Failure; queued?: true }) => ({ payload }),
);

/**
 * A run has ended. It comes exactly once for each request.
 *
 * @example
 * builder.addCase(runFinished, (state, { payload }) => void (state.failures += Number(payload.status === 'failed')));
 */
export const runFinished = createMarkedAction('RUN_FINISHED', (payload: RunEnd) => ({ payload }));
