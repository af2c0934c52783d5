import type { Writable } from 'node:stream';
import { badInput, CmduxError } from '../../common/errors.js';
import type { JsonOf, OutputOf, Shape } from '../../reducers/options/result-shape.js';
import { type RunOptions, stdinOption } from '../../reducers/options/run-options.js';
import { followChunks, followLines, streamsOf } from './attach/follow-output.js';
import { parseOrThrow } from '../../common/validation/check.js';
import { terminalSizeSchema } from '../../reducers/options/terminal.js';
import { isSignal } from '../runner/signals.js';
import { copy } from './copy.js';
import type { LiveCommand, RunOptionsInput } from './live-options.js';
import type { LiveRun } from './live-run.js';
import { usesIpc, type Mailbox } from './mailbox.js';
import { readLines } from './read-lines.js';
import { toHandle, type Handle, type Receipt, type RunHandle, type RunResult } from './run-handle.js';

const MAX_UNREAD_BYTES = 16 * 2 ** 20;

/**
 * A run's handle on the host, where it can also reach the process.
 *
 * @example
 * const repl = engine.run('bc', { stdin: 'pipe' });
 * repl.stdin.end('6 * 7\n');
 * const { stdout } = await repl;
 */
export interface ProcessHandle<Output = string, Json = unknown> extends RunHandle<Output, Json> {
  /** Needs the option `stdin: 'pipe'` or `pty`. What is written before the command starts waits for it. */
  readonly stdin: Writable;
  /** Signals the command's own process; `SIGTERM` by default. A run that has no process yet is cancelled. */
  kill(signal?: string | number): void;
  /** Sends to a Node child. This and the next two need the option `ipc` or `node`. */
  sendMessage(message: unknown): void;
  /** The first message that this method has not yet given, or the first such that passes `filter`. Throws if the run ends first. */
  getOneMessage(options?: { filter?: (message: unknown) => boolean }): Promise<unknown>;
  /** Every message, from the first, until the run ends. */
  getEachMessage(): AsyncIterableIterator<unknown>;
}

/** Dispatches `MAP_AND_RUN`, and also takes what an action cannot carry: streams, signals and functions. */
export type RunFunction = <const JsonOrLines = false, Encoding extends string = 'utf8'>(
  command: LiveCommand,
  options?: RunOptionsInput & Shape<JsonOrLines, Encoding>,
) => ProcessHandle<OutputOf<JsonOrLines, Encoding>, JsonOf<JsonOrLines>>;

/** A second handle to a run. Its `lines()` never holds the command back. */
export function createAttachedHandle(live: LiveRun, cancel: () => void): ProcessHandle {
  const lines: RunHandle['lines'] = (options) => followLines(streamsOf(options?.from), live.scrollback.openReader());
  // A handle is its promise, so each needs one of its own.
  return Object.assign(createHandle(live, cancel, live.result.promise.then()), { lines });
}

export function createHandle(live: LiveRun, cancel: () => void, settled = live.result.promise): ProcessHandle {
  const methods: Omit<ProcessHandle, keyof ReturnType<typeof toHandle> | 'stdin'> = {
    lines: (options) => readLines(live, options?.from),
    chunks: () => followChunks(live.scrollback.openReader()),
    write: (text) => writeInput(live, text),
    endInput: () => (stdinOf(live).end(), receiptFor(live)),
    kill: (signal = 'SIGTERM') => {
      if (!isSignal(signal)) throw badInput(`${String(signal)} is not a signal. Name one such as "SIGTERM".`);
      if (!live.control({ type: 'signal', signal }) && !live.hasEnded) cancel();
    },
    resize: (columns, rows) => (resize(live, columns, rows), receiptFor(live)),
    sendMessage: (message) => {
      const { unsent } = mailboxOf(live);
      const value: unknown = copy(message);
      if (live.hasEnded) throw badInput('The run has ended, so the message was not sent.');
      if (!live.control({ type: 'message', value })) unsent.push(value);
    },
    getOneMessage: async ({ filter = () => true } = {}) => {
      if (typeof filter !== 'function') throw badInput('The `filter` of getOneMessage() must be a function.');
      return mailboxOf(live).takeOne(filter);
    },
    getEachMessage: () => mailboxOf(live).read(),
  };
  const handle = Object.assign(toHandle(settled as Promise<RunResult>, live.id, cancel), methods);
  return Object.defineProperty(handle, 'stdin', { get: () => stdinOf(live) }) as ProcessHandle;
}

/** What is written after the run has ended is dropped, since a key may always cross with an exit. */
function writeInput(live: LiveRun, text: string): Handle<Receipt> {
  if (typeof text !== 'string') throw badInput('write() takes text. For bytes, use `handle.stdin` on the host.');
  const stdin = stdinOf(live);
  if (live.hasEnded) return receiptFor(live);
  if (stdin.writableEnded) throw badInput('The input has been ended, so nothing more can be written.');
  if (stdin.writableLength > MAX_UNREAD_BYTES) {
    throw new CmduxError({ code: 'LIMIT', message: 'The command has 16 MB of input that it has yet to read.' });
  }
  stdin.write(text);
  return receiptFor(live);
}

function receiptFor({ id }: LiveRun): Handle<Receipt> {
  return toHandle(Promise.resolve({ id, status: 'succeeded' }), id, () => {});
}

function stdinOf(live: LiveRun): Writable {
  const options = acceptedOptions(live);
  if (options && ![stdinOption(options)].flat().includes('pipe'))
    throw badInput("Pass `stdin: 'pipe'` to write to stdin.");
  return live.stdin;
}

function resize(live: LiveRun, columns: number, rows: number): void {
  const size = parseOrThrow(terminalSizeSchema, { columns, rows }, '');
  const options = acceptedOptions(live);
  if (options && !options.pty) throw badInput('Pass `pty: true` to resize the terminal.');
  const current = live.resizedTo ?? live.record?.terminal;
  if (current?.columns === columns && current.rows === rows) return;
  live.resizedTo = size;
  live.control({ type: 'resize', ...size });
}

function mailboxOf(live: LiveRun): Mailbox {
  const options = acceptedOptions(live);
  if (options && !usesIpc(options, live.options))
    throw badInput('Pass `ipc: true` or `node: true` to exchange messages.');
  return live.mailbox;
}

/** A request that was refused has lost its options. Its result says why, and a second error would hide that. */
function acceptedOptions({ record }: LiveRun): RunOptions | undefined {
  return record?.error ? undefined : record?.options;
}
