import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import type { OutputStream } from '../../../reducers/runs/run.js';
import { CmduxError, messageOf } from '../../../common/errors.js';
import type { LiveValues } from '../../live/live-options.js';
import { openForWriting } from '../files.js';
import type { Routes } from '../stdio.js';

export interface ByteSinks extends Record<OutputStream, Writable[]> {
  /** Those that we opened, and must close. */
  files: Writable[];
}

/** Every stream that a run's raw output is copied to. Both streams share a file that both name. */
export async function openByteSinks(routes: Routes, live: LiveValues): Promise<ByteSinks> {
  const sinks: Record<OutputStream, Writable[]> = { stdout: [], stderr: [] };
  const files = new Map<string, Writable>();
  for (const name of ['stdout', 'stderr'] as const) {
    for (const target of routes[name].targets) {
      if (target === 'inherit') sinks[name].push(process[name]);
      if (typeof target === 'string') continue;
      try {
        const file = files.get(target.file) ?? (await openForWriting(target.file, target.append));
        files.set(target.file, file.on('error', ignore));
        if (!sinks[name].includes(file)) sinks[name].push(file);
      } catch (thrown) {
        files.forEach((file) => file.destroy());
        throw cannotWrite(thrown);
      }
    }
    sinks[name].push(...(live[name]?.ends ?? []));
  }
  return { ...sinks, files: [...files.values()] };
}

/** Resolves once the stream has taken the data, which is what holds a fast command back. */
export function writeTo(stream: Writable, data: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    stream.write(data, (error) => {
      if (!error) return resolve();
      // The same error is about to be emitted, and unheard it would crash the host.
      if (stream.listenerCount('error') === 0) stream.once('error', ignore);
      reject(cannotWrite(stream.errored ?? error));
    });
  });
}

export async function endStreams(streams: Iterable<Writable>): Promise<void> {
  try {
    await Promise.all([...streams].map((stream) => finished(stream.end(), { readable: false })));
  } catch (thrown) {
    throw cannotWrite(thrown);
  }
}

/** Ends the streams that the app passed, but never the host's own. */
export function endWritables({ stdout, stderr }: LiveValues): Promise<void> {
  const streams = new Set([...(stdout?.ends ?? []), ...(stderr?.ends ?? [])]);
  return endStreams([...streams].filter((stream) => stream !== process.stdout && stream !== process.stderr));
}

function cannotWrite(thrown: unknown): CmduxError {
  return new CmduxError({ code: 'IO_ERROR', message: `The output cannot be written: ${messageOf(thrown)}` });
}

function ignore(): void {}
