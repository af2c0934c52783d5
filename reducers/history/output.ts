import type { Step } from './changes.js';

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
  /** How many characters came too fast, or too late, to be recorded. */
  skipped: number;
}

export function outputIn(steps: Iterable<Pick<Step, 'changes'>>, runId: string): RecordedOutput {
  const output = { stdout: '', stderr: '', all: '', skipped: 0 };
  for (const { changes } of steps) {
    for (const change of changes) {
      if (change.op !== 'output' || change.id !== runId) continue;
      output.skipped += change.skipped ?? 0;
      for (const { stream, text } of change.chunks) {
        output[stream] += text;
        output.all += text;
      }
    }
  }
  return output;
}
