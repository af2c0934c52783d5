import { badInput, CmduxError } from '../../common/errors.js';
import { LineSplitter } from '../../common/text/line-splitter.js';
import type { OutputStream } from '../../reducers/runs/run.js';
import { AsyncQueue } from '../async/async-queue.js';
import { streamsOf } from './attach/follow-output.js';
import type { LiveRun } from './live-run.js';
import type { TextSink } from './text-sink.js';

/** A reader that comes late starts with what was captured, so that it too sees every line. */
export function readLines(live: LiveRun, from?: OutputStream | 'all'): AsyncIterableIterator<string> {
  const streams = streamsOf(from);
  if (live.record?.options.encoding === 'buffer') throw badInput('Output with `encoding: "buffer"` has no lines.');
  const { capture, readers } = live.output;
  const queue = new AsyncQueue<string>();
  if (streams.some((stream) => capture.truncated(stream))) {
    const message = 'The first lines were dropped to stay within `maxBuffer`. Call lines() before the output comes.';
    queue.end(new CmduxError({ code: 'LIMIT', message }));
    return queue;
  }

  const splitters = { stdout: new LineSplitter(), stderr: new LineSplitter() };
  const reader: TextSink = {
    write: (stream, text) => (streams.includes(stream) ? queue.push(() => splitters[stream].split(text)) : undefined),
    flush: () => void queue.push(() => streams.flatMap((stream) => splitters[stream].flush())),
  };
  for (const stream of streams) void reader.write(stream, capture.text(stream));
  readers.add(reader);
  void live.result.promise.then(() => {
    reader.flush?.();
    queue.end();
  });
  return queue;
}
