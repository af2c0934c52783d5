import type { Readable } from 'node:stream';
import type { Failure } from '../../../common/errors.js';
import type { Emit } from '../guarantees.js';
import { OUTPUT_WINDOW } from '../runner.js';
import type { Child } from './spawn-stages.js';

/** Far more than a kernel holds for one pipe, so that what comes after it is a daemon's. */
const DRAIN_LIMIT = 8 * 1024 * 1024;

export interface OutputReader {
  consumed(bytes: number): void;
  /** The stages have exited: reads what they left, however slow the consumer is. */
  drain(): void;
}

/** Emits the last stage's stdout and every stage's stderr, within the output window. */
export function readOutput(children: Child[], emit: Emit, fail: (failure: Failure) => void): OutputReader {
  const sources: Readable[] = [];
  let unconsumed = 0;
  let draining = false;

  function read(source: Readable | null | undefined, stream: 'stdout' | 'stderr'): void {
    if (!source) return;
    let drained = 0;
    sources.push(source);
    source.on('error', ({ message }) => fail({ code: 'IO_ERROR', message: `Cannot read ${stream}: ${message}` }));
    source.on('data', (bytes: Buffer) => {
      unconsumed += bytes.length;
      if (draining) drained += bytes.length;
      if (draining ? drained >= DRAIN_LIMIT : unconsumed >= OUTPUT_WINDOW) source.pause();
      emit({ type: 'output', stream, bytes });
    });
  }

  function resume(): void {
    for (const source of sources) source.resume();
  }

  read(children.at(-1)?.stdout, 'stdout');
  for (const child of children) read(child.stderr, 'stderr');

  return {
    consumed(bytes) {
      unconsumed -= bytes;
      if (!draining && unconsumed < OUTPUT_WINDOW) resume();
    },
    drain() {
      if (!draining) resume();
      draining = true;
    },
  };
}
