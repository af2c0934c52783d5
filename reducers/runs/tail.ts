import type { OutputChunk } from './actions.js';
import type { Run } from './run.js';

export const TAIL_LENGTH = 4096;

/** Adds output to the tails of a draft of a run. */
export function appendOutput(run: Run, chunks: readonly OutputChunk[]): void {
  const added = { stdout: '', stderr: '', output: '' };
  for (const { stream, text } of chunks) {
    added[stream] += text;
    added.output += text;
  }
  run.stdout = extendTail(run.stdout, added.stdout);
  run.stderr = extendTail(run.stderr, added.stderr);
  run.output = extendTail(run.output, added.output);
}

function extendTail(tail: string, text: string): string {
  // A slice keeps its whole source alive in V8. Joining it to a space makes a short copy to slice instead.
  return text ? lastCharacters(` ${tail}${text.slice(-TAIL_LENGTH)}`.slice(1), TAIL_LENGTH) : tail;
}

/** At most `length` UTF-16 units from the end, without half a character at the cut. */
export function lastCharacters(text: string, length: number): string {
  const start = Math.max(0, text.length - length);
  return text.slice(isSecondHalf(text, start) ? start + 1 : start);
}

export function isSecondHalf(text: string, index: number): boolean {
  return (text.charCodeAt(index) & 0xfc00) === 0xdc00;
}
