import { constants } from 'node:os';
import type { Writable } from 'node:stream';
import type { Command } from '../../reducers/mapper/resolve.js';
import { toHandle, type OutputOf, type RunHandle, type RunResult, type Shape } from './run-handle.js';
import { badInput, CmduxError } from '../../common/errors.js';
import type { LiveRunOptions } from './live-options.js';
import { Mailbox } from './mailbox.js';
import { readLines } from './read-lines.js';
import { targetsOf, usesIpc } from '../exec/stdio.js';
import type { Ticket } from './live-run.js';

/**
 * A run's handle on the host, where it can also reach the process.
 *
 * @example
 * const repl = engine.run('bc', { stdin: 'pipe' });
 * repl.stdin.end('6 * 7\n');
 * const { stdout } = await repl;
 */
export interface ProcessHandle<Output = string> extends RunHandle<Output> {
  /** Needs the option `stdin: 'pipe'`. What is written before the command starts waits for it. */
  readonly stdin: Writable;
  /** Signals the command's own process; `SIGTERM` by default. A run that has no process yet is cancelled. */
  kill(signal?: string | number): void;
  /** Sends to a Node child. This and the next two need the option `ipc` or `node`. */
  sendMessage(message: unknown): void;
  /** The next message that this method has not yet given. Throws if the run ends first. */
  getOneMessage(): Promise<unknown>;
  /** Every message, from the first, until the run ends. */
  getEachMessage(): AsyncIterableIterator<unknown>;
}

/** Dispatches `MAP_AND_RUN`, and also takes what an action cannot carry: streams, signals and functions. */
export type RunFunction = <Lines extends boolean = false, Encoding extends string = 'utf8'>(
  command: Command,
  options?: LiveRunOptions & Shape<Lines, Encoding>,
) => ProcessHandle<OutputOf<Lines, Encoding>>;

export function createHandle(ticket: Ticket, cancel: () => void): ProcessHandle {
  const settled = ticket.result.promise;
  let unread: AsyncIterator<unknown> | undefined;
  const methods: Omit<ProcessHandle, keyof ReturnType<typeof toHandle> | 'stdin'> = {
    lines: (options) => readLines(ticket, options?.from),
    kill: (signal = 'SIGTERM') => {
      if (!isSignal(signal)) throw badInput(`${String(signal)} is not a signal. Name one such as "SIGTERM".`);
      if (ticket.control) ticket.control({ type: 'signal', signal });
      else if (ticket.phase !== 'ended') cancel();
    },
    sendMessage: (message) => {
      const { unsent } = mailboxOf(ticket);
      const value: unknown = structuredClone(message);
      if (ticket.phase === 'ended') throw badInput('The run has ended, so the message was not sent.');
      if (ticket.control) ticket.control({ type: 'message', value });
      else unsent.push(value);
    },
    getOneMessage: async () => {
      const next = await (unread ??= mailboxOf(ticket).read(settled)).next();
      if (next.done) throw new CmduxError({ code: 'IO_ERROR', message: 'The run ended without another message.' });
      return next.value;
    },
    getEachMessage: () => mailboxOf(ticket).read(settled),
  };
  const handle = Object.assign(toHandle(settled as Promise<RunResult>, ticket.id, cancel), methods);
  return Object.defineProperty(handle, 'stdin', { get: () => stdinOf(ticket) }) as ProcessHandle;
}

export function isSignal(signal: string | number): boolean {
  return typeof signal === 'number'
    ? Object.values(constants.signals).includes(signal)
    : Object.hasOwn(constants.signals, signal);
}

function stdinOf(ticket: Ticket): Writable {
  const options = acceptedOptions(ticket);
  if (options && !targetsOf(options.stdin).includes('pipe')) throw badInput("Pass `stdin: 'pipe'` to write to stdin.");
  return ticket.stdin;
}

function mailboxOf(ticket: Ticket): Mailbox {
  const options = acceptedOptions(ticket);
  if (options && !usesIpc(options, ticket.live))
    throw badInput('Pass `ipc: true` or `node: true` to exchange messages.');
  return (ticket.mailbox ??= new Mailbox());
}

/** A request that was refused has lost its options. Its result says why, and a second error would hide that. */
function acceptedOptions({ run }: Ticket): NonNullable<Ticket['run']>['options'] | undefined {
  return run?.error ? undefined : run?.options;
}
