import type { OutputChange } from './changes.js';

/**
 * All that was recorded of a run's output. `all` is both streams, interleaved.
 *
 * @example
 * process.stdout.write(history.output(run.id)!.all);
 */
export interface RecordedOutput {
  stdout: string;
  stderr: string;
  all: string;
  /** How many characters came too fast to be recorded, or were in files that have since been removed. */
  skipped: number;
}

export function joinOutput(changes: readonly OutputChange[] = []): RecordedOutput {
  const output = { stdout: '', stderr: '', all: '', skipped: 0 };
  for (const { chunks, skipped = 0 } of changes) {
    output.skipped += skipped;
    for (const { stream, text } of chunks) {
      output[stream] += text;
      output.all += text;
    }
  }
  return output;
}

/** How many characters of a run's output a change accounts for, skipped or not. */
export function lengthOf({ chunks, skipped = 0 }: OutputChange): number {
  return chunks.reduce((sum, { text }) => sum + text.length, skipped);
}
