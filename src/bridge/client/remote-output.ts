import { lineSink } from '../../../middleware/live/text-sink.js';
import { AsyncQueue } from '../../../middleware/async/async-queue.js';
import type { OutputChunk } from '../../../reducers/runs/actions.js';
import type { RunResult } from '../../../middleware/live/run-handle.js';
import type { OutputStream } from '../../../reducers/runs/run.js';
import { CmduxError } from '../../../common/errors.js';

const STREAMS = ['stdout', 'stderr'] as const;

/** The output of one remote run, for `lines()`. It follows the updates, and after a gap it waits for the result. */
export class RemoteOutput {
  readonly #chunks: OutputChunk[] = [];
  readonly #readers = new Set<(chunk: OutputChunk) => void>();
  #hasGap = false;
  #loss?: CmduxError;

  add(chunks: readonly OutputChunk[]): void {
    for (const chunk of this.#hasGap ? [] : chunks) {
      this.#chunks.push(chunk);
      for (const reader of this.#readers) reader(chunk);
    }
  }

  markGap(): void {
    this.#hasGap = true;
  }

  finish(result: RunResult<unknown>): void {
    if (!this.#hasGap) return;
    this.#hasGap = false;
    if (result.truncated || result.attempts > 1 || typeof result.stdout !== 'string') {
      this.#loss = new CmduxError({
        code: 'LIMIT',
        message: 'The output came too fast for the bridge, and lines were lost.',
      });
      return;
    }
    for (const stream of STREAMS) {
      const seen = this.#chunks.reduce((sum, chunk) => sum + (chunk.stream === stream ? chunk.text.length : 0), 0);
      this.add([{ stream, text: (result[stream] as string).slice(seen) }]);
    }
  }

  lines(from: OutputStream | 'all', settled: Promise<unknown>): AsyncIterableIterator<string> {
    const queue = new AsyncQueue<string>();
    const sink = lineSink((_stream, lines) => queue.push(lines));
    const read = ({ stream, text }: OutputChunk): void =>
      void ((from === 'all' || from === stream) && sink.write(stream, text));
    this.#chunks.forEach(read);
    this.#readers.add(read);
    void settled.then(() => {
      if (!this.#loss) sink.flush?.();
      queue.end(this.#loss);
    });
    return queue;
  }
}
