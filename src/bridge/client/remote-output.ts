import { lineSink } from '../../../middleware/live/text-sink.js';
import { AsyncQueue } from '../../../middleware/async/async-queue.js';
import type { OutputChunk } from '../../../reducers/runs/actions.js';
import type { RunResult } from '../../../middleware/live/run-handle.js';
import type { OutputStream } from '../../../reducers/runs/run.js';
import { CmduxError } from '../../../common/errors.js';

const STREAMS = ['stdout', 'stderr'] as const;
/** How many characters are kept for a `lines()` that starts late. A run may print for ever. */
const MAX_KEPT_LENGTH = 16 * 2 ** 20;

/** The output of one remote run, for `lines()`. It follows the updates, and after a gap it waits for the result. */
export class RemoteOutput {
  /** All the output so far, until that is too much to keep. */
  #chunks?: OutputChunk[] = [];
  readonly #seen = { stdout: 0, stderr: 0 };
  readonly #readers = new Set<(chunk: OutputChunk) => void>();
  #hasGap = false;
  #loss?: CmduxError;

  add(chunks: readonly OutputChunk[]): void {
    for (const chunk of this.#hasGap ? [] : chunks) {
      this.#seen[chunk.stream] += chunk.text.length;
      if (this.#seen.stdout + this.#seen.stderr > MAX_KEPT_LENGTH) this.#chunks = undefined;
      this.#chunks?.push(chunk);
      for (const reader of this.#readers) reader(chunk);
    }
  }

  markGap(): void {
    this.#hasGap = true;
  }

  finish(result: RunResult<unknown>): void {
    // With no attempt, the result is a refusal or a lost connection, and says nothing of the output.
    if (!this.#hasGap || result.attempts === 0) return;
    this.#hasGap = false;
    if (result.truncated || result.attempts > 1 || typeof result.stdout !== 'string') {
      this.#loss = new CmduxError({
        code: 'LIMIT',
        message: 'The output came too fast for the bridge, and lines were lost.',
      });
      return;
    }
    for (const stream of STREAMS) this.add([{ stream, text: (result[stream] as string).slice(this.#seen[stream]) }]);
  }

  lines(streams: readonly OutputStream[], settled: Promise<unknown>): AsyncIterableIterator<string> {
    const queue = new AsyncQueue<string>();
    if (!this.#chunks) {
      queue.end(
        new CmduxError({ code: 'LIMIT', message: 'The run has printed over 16 MB, so its first lines are gone.' }),
      );
      return queue;
    }
    const sink = lineSink((_stream, lines) => queue.push(lines));
    const read = ({ stream, text }: OutputChunk): void => void (streams.includes(stream) && sink.write(stream, text));
    this.#chunks.forEach(read);
    this.#readers.add(read);
    void settled.then(() => {
      if (!this.#loss) sink.flush?.();
      queue.end(this.#loss);
    });
    return queue;
  }
}
