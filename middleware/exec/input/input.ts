import { addAbortSignal, finished, PassThrough, Readable } from 'node:stream';
import { badInput, CmduxError, messageOf } from '../../../common/errors.js';
import { isBytes } from '../../../common/validation/kinds.js';
import { retryDelay } from '../../../reducers/options/run-options.js';
import type { Run } from '../../../reducers/runs/run.js';
import { defer, type Deferred } from '../../async/deferred.js';
import type { InputSource } from '../../live/live-options.js';
import type { LiveRun } from '../../live/live-run.js';
import { isNodeReadable } from '../../live/node-streams.js';
import type { JobControl } from '../../runner/runner.js';
import { openForReading } from '../files.js';
import type { Route } from '../stdio.js';
import { applyTransforms, toBytes } from '../transforms.js';

const MAX_WRITE_BYTES = 256 * 1024;

export interface Input {
  /** Writes every source in turn, one piece at a time, then closes stdin. */
  feed(control: (control: JobControl) => void): Promise<void>;
  written(open: boolean): void;
  close(): void;
}

/** Opens files before the command starts, so that a missing one stops it from starting. */
export async function openInput(live: LiveRun, { options, service }: Run, { targets }: Route): Promise<Input> {
  const { input = options.input, stdin } = live.options;
  const given = [...(input === undefined ? [] : [input]), ...(stdin?.ends ?? [])];
  // What is typed at a terminal, or to a service, answers the attempt that is running. The next one asks again.
  const isPiped = targets.includes('pipe') && !options.pty && !service;
  const readsOnce = !given.every(isRepeatable) || isPiped || targets.includes('inherit');
  if (readsOnce && retryDelay(options.retry, 0) !== undefined) {
    throw badInput('A stream can be read only once, so it cannot go with `retry`. Pass text, bytes or a file.');
  }

  const closing = new AbortController();
  const sources = given.map((source) => (source === process.stdin ? borrowStdin(closing.signal) : source));
  for (const target of targets) {
    if (target === 'pipe') sources.push(borrow(live.stdin, closing.signal));
    else if (target === 'inherit') sources.push(borrowStdin(closing.signal));
    else if (target !== 'ignore') sources.push(await openFile(target.file, closing));
  }

  let pending: Deferred<boolean> | undefined;
  return {
    async feed(control) {
      for await (const bytes of applyTransforms(join(sources, closing.signal), stdin?.transforms ?? []).bytes) {
        for (let start = 0; start < bytes.length; start += MAX_WRITE_BYTES) {
          pending = defer();
          control({ type: 'write', bytes: bytes.subarray(start, start + MAX_WRITE_BYTES) });
          if (closing.signal.aborted || !(await pending.promise)) return;
        }
      }
      control({ type: 'endInput' });
    },
    written: (isOpen) => pending?.resolve(isOpen),
    close() {
      closing.abort();
      pending?.resolve(false);
    },
  };
}

async function* join(sources: (string | InputSource)[], closing: AbortSignal): AsyncGenerator<Uint8Array> {
  try {
    for (const source of sources) {
      if (typeof source === 'string' || isBytes(source)) yield toBytes(source);
      else for await (const chunk of addAbortSignal(closing, toReadable(source))) yield toBytes(chunk);
    }
  } catch (thrown) {
    if (!closing.aborted) throw new CmduxError({ code: 'IO_ERROR', message: `The input failed: ${messageOf(thrown)}` });
  }
}

function toReadable(source: Exclude<InputSource, Uint8Array>): Readable {
  if (isNodeReadable(source)) return source;
  return 'getReader' in source ? Readable.fromWeb(source) : Readable.from(source, { highWaterMark: 1 });
}

function isRepeatable(source: string | InputSource): boolean {
  return typeof source === 'string' || isBytes(source) || Array.isArray(source);
}

async function openFile(file: string, closing: AbortController): Promise<Readable> {
  try {
    const stream = await openForReading(file);
    return addAbortSignal(closing.signal, stream).on('error', () => {});
  } catch (thrown) {
    closing.abort();
    throw new CmduxError({ code: 'IO_ERROR', message: `The input file cannot be read: ${messageOf(thrown)}` });
  }
}

function borrowStdin(closing: AbortSignal): Readable {
  return borrow(process.stdin, closing);
}

/** Reads a stream that must outlive the attempt, through a copy that can be destroyed. */
function borrow(stream: Readable, closing: AbortSignal): Readable {
  const copy = stream.pipe(new PassThrough()).on('error', () => {});
  const stopWatching = finished(stream, { writable: false }, (error) => void (error && copy.destroy(error)));
  closing.addEventListener('abort', () => {
    stopWatching();
    stream.unpipe(copy);
  });
  return copy;
}
