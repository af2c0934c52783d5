import type { OutputStream } from '../runs/run.js';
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

/** One change for each run, with neighbouring chunks of a stream joined. */
export function mergeOutput(changes: readonly OutputChange[]): OutputChange[] {
  const byRun = new Map<string, { skipped: number; stretches: { stream: OutputStream; texts: string[] }[] }>();
  for (const { id, chunks, skipped = 0 } of changes) {
    const merged = byRun.get(id) ?? { skipped: 0, stretches: [] };
    byRun.set(id, merged);
    merged.skipped += skipped;
    for (const { stream, text } of chunks) {
      const last = merged.stretches.at(-1);
      if (last?.stream === stream) last.texts.push(text);
      else merged.stretches.push({ stream, texts: [text] });
    }
  }
  return [...byRun].map(([id, { skipped, stretches }]) => {
    const chunks = stretches.map(({ stream, texts }) => ({ stream, text: texts.join('') }));
    return { op: 'output', id, chunks, skipped };
  });
}
