import type { OutputStream } from '../../reducers/runs/run.js';
import { LineSplitter } from '../../common/text/line-splitter.js';

/** Something that takes a run's decoded output. A promise from `write` holds the command back until it resolves. */
export interface TextSink {
  write(stream: OutputStream, text: string): Promise<unknown> | undefined | void;
  /** The attempt is over. */
  flush?(): void;
}

/** Splits each stream by itself, so that half a line of stdout never joins a line of stderr. */
export function lineSink(take: (stream: OutputStream, lines: string[]) => ReturnType<TextSink['write']>): TextSink {
  const splitters = { stdout: new LineSplitter(), stderr: new LineSplitter() };
  return {
    write: (stream, text) => take(stream, splitters[stream].split(text)),
    flush() {
      void take('stdout', splitters.stdout.flush());
      void take('stderr', splitters.stderr.flush());
    },
  };
}
