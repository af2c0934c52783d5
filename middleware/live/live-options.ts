import type { Duplex, Readable, Writable } from 'node:stream';
import type { ReadableStream, TransformStream, WritableStream } from 'node:stream/web';
import type { RunOptions, StdioTarget } from '../../reducers/options/run-options.js';
import type { OutputStream } from '../../reducers/runs/run.js';

type Chunk = string | Uint8Array;
type Chunks = Iterable<Chunk> | AsyncIterable<Chunk>;

/** A command for `engine.run`, whose words may also be numbers and `file:` URLs. */
export type LiveCommand = string | URL | readonly (string | number | URL)[];

/** Anything that can be fed to a command. */
export type InputSource = Uint8Array | Chunks | Readable | ReadableStream;

/**
 * Rewrites a stream as it passes. A generator gets each line, or with `binary` each chunk.
 *
 * @example
 * engine.run('g log', { stdout: function* (line) { if (line.includes('fix')) yield line.toUpperCase(); } });
 */
export type Transform =
  | LineTransform
  | TransformStream
  | { transform: LineTransform; final?: () => Chunks; preserveNewlines?: boolean; binary?: false }
  | { transform: (chunk: Uint8Array) => Chunks; final?: () => Chunks; binary: true }
  | { transform: Duplex | TransformStream };
type LineTransform = (line: string) => Chunks;

type Many<Item> = Item | Item[];
type InputTarget = StdioTarget | URL | Exclude<InputSource, Chunks> | (Chunks & object) | Transform;
type OutputTarget = StdioTarget | URL | Writable | WritableStream | Transform;
/** A number is a file descriptor of the host's. */
type HostFile = number | { file: URL; append?: boolean };

/** The live options that make sense as an engine's defaults too. */
export interface Listeners {
  /** Cancels the run when it aborts. */
  cancelSignal?: AbortSignal;
  /** Logs each line of output behind this text, or behind what the function returns. */
  prefix?: string | ((line: string, stream: OutputStream) => string);
  /** Gets each line of both streams, behind any `prefix`. */
  log?: (line: string, stream: OutputStream) => void;
  /** Takes the place of `log` for stdout. */
  logStdout?: (line: string) => void;
  /** Takes the place of `log` for stderr. */
  logStderr?: (line: string) => void;
  /** Gets text as it comes, without waiting for a newline. */
  onOutput?: (text: string, stream: OutputStream) => void;
}

/**
 * The options of `engine.run`: all that an action can carry, and live values, which stay out of the action.
 *
 * @example
 * await engine.run('gzip', { input: createReadStream('a.txt'), stdout: createWriteStream('a.txt.gz') });
 */
export interface LiveRunOptions extends Omit<RunOptions, Replaced>, Listeners {
  cwd?: string | URL;
  localDir?: string | URL;
  inputFile?: string | URL;
  input?: string | InputSource;
  stdin?: Many<InputTarget>;
  stdout?: Many<OutputTarget>;
  stderr?: Many<OutputTarget> | 'stdout';
}
type Replaced = 'cwd' | 'localDir' | 'inputFile' | 'input' | 'stdin' | 'stdout' | 'stderr' | 'prefix';

/**
 * What a function takes as options: `LiveRunOptions`, with numbers and URLs in more places. Programs read the fields of
 * `LiveRunOptions`, so a new way to write a value goes here.
 */
export interface RunOptionsInput extends Omit<
  LiveRunOptions,
  'nodePath' | 'shell' | 'env' | 'stdin' | 'stdout' | 'stderr'
> {
  nodePath?: string | URL;
  shell?: boolean | string | URL;
  env?: Record<string, string | number | null | undefined>;
  stdin?: Many<InputTarget | HostFile>;
  stdout?: Many<OutputTarget | HostFile>;
  stderr?: Many<OutputTarget | HostFile> | 'stdout';
}

/** What the middleware keeps beside a run's record. */
export interface LiveValues extends Omit<Listeners, 'prefix'> {
  prefix?: Exclude<Listeners['prefix'], string>;
  input?: string | InputSource;
  ipcInput?: unknown;
  stdin?: { ends: InputSource[]; transforms: Transform[] };
  stdout?: { ends: Writable[]; transforms: Transform[] };
  stderr?: { ends: Writable[]; transforms: Transform[] };
}
