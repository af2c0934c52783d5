import { badInput, CmduxError, excerpt, type Failure } from '../../common/errors.js';
import type { Exit, FinalStatus, OutputStream } from '../../reducers/runs/run.js';
import type { Chunk } from './attach/follow-output.js';

/**
 * How a run ended. `Output` is `string[]` under `lines: true` and `Uint8Array` under `encoding: 'buffer'`.
 *
 * @example
 * const { status, stdout, error } = await engine.run('g s');
 */
export interface RunResult<Output = string, Json = unknown> extends Exit {
  id: string;
  status: FinalStatus;
  /** The resolved command, as one line. */
  command: string;
  stdout: Output;
  stderr: Output;
  /** Whether the start of the output was dropped to stay within `maxBuffer`. */
  truncated: boolean;
  /** Set when the run ended while a process, such as a daemon, still held its output open. Later output is dropped. */
  pipeLeftOpen?: true;
  durationMs: number;
  attempts: number;
  /** How each stage of a pipeline ended. Empty when nothing ran. */
  stages: (Exit & { command: string })[];
  error?: Failure;
  /** With `all: true`. */
  all?: Output;
  /** With `json: true`. */
  json?: Json;
  /** With `ipc`: the last 10,000 messages from the child. */
  ipcOutput?: unknown[];
}

/**
 * A result or a report as a handle gives it. Checking `status` tells the compiler whether it has an `error`.
 *
 * @example
 * const describe = (result: Settled<RunResult>) => (result.status === 'succeeded' ? 'Done' : result.error.message);
 */
export type Settled<Result> =
  | (WithJson<Result> & { status: 'succeeded' })
  | (Result & { status: Exclude<FinalStatus, 'succeeded'>; error: Failure });

/** A run that succeeded has its `json`, if the caller named a type for it. */
type WithJson<Result> =
  Result extends RunResult<unknown, infer Json> ? (unknown extends Json ? Result : Result & { json: Json }) : Result;

/** A promise that never rejects, of something that can be cancelled. */
export interface Handle<Result> extends Promise<Settled<Result>> {
  readonly id: string;
  /** Ends it, in any status. */
  cancel(): void;
  /** The result if it succeeded. Otherwise throws a `CmduxError` that carries the result. */
  unwrap(): Promise<WithJson<Result>>;
}

/**
 * What dispatching `MAP_AND_RUN` returns.
 *
 * @example
 * const handle = store.dispatch(mapAndRun('npm test'));
 * for await (const line of handle.lines()) show(line);
 * await handle.unwrap();
 */
export interface RunHandle<Output = string, Json = unknown> extends Handle<RunResult<Output, Json>> {
  /**
   * Every line of stdout, or of the stream named, from the first. The command waits for a slow reader.
   * On a handle from `attach`, it reads as `chunks()` does.
   */
  lines(options?: { from?: OutputStream | 'all' }): AsyncIterableIterator<string>;
  /** The last 1 MB of output, and then the rest as it comes. The command never waits: a slow reader gets a marked gap. */
  chunks(): AsyncIterableIterator<Chunk>;
  /** Sends text to the command's stdin, which must be open: see `stdin: 'pipe'`. The text is never recorded. */
  write(text: string): Handle<Receipt>;
  endInput(): Handle<Receipt>;
  /** Needs the option `pty`. A command that has yet to start gets this size, and one that has ended ignores it. */
  resize(columns: number, rows: number): Handle<Receipt>;
}

/** Says that the host has done something, or why it has not. */
export interface Receipt {
  id: string;
  status: string;
  error?: Failure;
}

export function unknownRun(id: unknown): CmduxError {
  return badInput(
    `There is no run ${excerpt(String(id))} in the state. It keeps the last \`keepFinished\` that have ended.`,
  );
}

export function toHandle<Result extends { status: string; error?: Failure }>(
  settled: Promise<Result>,
  id: string,
  cancel: () => void,
): Handle<Result> {
  const unwrap = async (): Promise<Result> => {
    const result = await settled;
    if (result.error) throw new CmduxError(result.error, result);
    return result;
  };
  return Object.assign(settled, { id, cancel, unwrap }) as Handle<Result>;
}

/** The result of a request that never spawned. */
export function unstartedResult(id: string, command: string, status: FinalStatus, error?: Failure): RunResult {
  const nothing = { exitCode: null, signal: null, stdout: '', stderr: '', truncated: false, durationMs: 0 };
  return { id, status, command, ...nothing, attempts: 0, stages: [], ...(error && { error }) };
}
