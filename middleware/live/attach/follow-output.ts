import { badInput } from '../../../common/errors.js';
import { describeGap } from '../../../common/text/counts.js';
import { LineSplitter } from '../../../common/text/line-splitter.js';
import type { OutputStream } from '../../../reducers/runs/run.js';
import { AsyncQueue } from '../../async/async-queue.js';

/**
 * A piece of a run's output, just as it was printed.
 *
 * @example
 * const show = ({ text, skipped }: Chunk) => terminal.write(skipped ? `\r\n…\r\n${text}` : text);
 */
export interface Chunk {
  stream: OutputStream;
  text: string;
  /** The reader fell behind, and missed this many characters just before this chunk. */
  skipped?: number;
}

/** One reader's place in a run's output. The command never waits for it. */
export interface OutputSource {
  /** Waits for output that this reader has not had. Gives nothing once the run has ended and all is read. */
  read(): Promise<Chunk[] | undefined>;
  close(): void;
}

const STREAMS = { stdout: ['stdout'], stderr: ['stderr'], all: ['stdout', 'stderr'] } as const;

export function streamsOf(from: OutputStream | 'all' = 'stdout'): readonly OutputStream[] {
  if (!Object.hasOwn(STREAMS, from)) throw badInput('lines() takes `from: "stdout"`, "stderr" or "all".');
  return STREAMS[from];
}

export function followChunks(source: OutputSource): AsyncIterableIterator<Chunk> {
  return follow(source, (chunks) => chunks ?? []);
}

/** A gap is one line that says how much is missing. */
export function followLines(streams: readonly OutputStream[], source: OutputSource): AsyncIterableIterator<string> {
  const splitters = { stdout: new LineSplitter(), stderr: new LineSplitter() };
  const flush = (): string[] => streams.flatMap((stream) => splitters[stream].flush());
  const split = ({ stream, text, skipped }: Chunk): string[] => {
    // The half lines before a gap will never be completed.
    if (skipped) flush();
    const lines = streams.includes(stream) ? splitters[stream].split(text) : [];
    return skipped ? [describeGap(skipped), ...lines] : lines;
  };
  return follow(source, (chunks) => chunks?.flatMap(split) ?? flush());
}

/** Not a generator, whose `return()` would wait until a quiet command printed again. */
function follow<Item>(source: OutputSource, convert: (chunks?: Chunk[]) => Item[]): AsyncIterableIterator<Item> {
  const queue = new AsyncQueue<Item>(() => source.close());
  const pump = async (): Promise<void> => {
    while (queue.open) {
      const chunks = await source.read();
      const taken = queue.push(convert(chunks));
      if (!chunks) return;
      await taken;
    }
  };
  pump().then(
    () => queue.end(),
    (error: Error) => queue.end(error),
  );
  return queue;
}
