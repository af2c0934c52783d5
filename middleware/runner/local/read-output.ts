import type { Readable } from 'node:stream';
import type { Failure } from '../../../common/errors.js';
import type { OutputStream } from '../../../reducers/runs/run.js';
import { realNow } from '../../async/real-timers.js';
import type { Emit } from '../guarantees.js';
import { OUTPUT_WINDOW } from '../runner.js';

/** The window once the stages have exited. It has room for far more than they can have left in their pipes. */
const DRAIN_WINDOW = 8 * OUTPUT_WINDOW;

export interface Source {
  readable: Readable;
  stream: OutputStream;
}

export interface OutputReader {
  consumed(bytes: number): void;
  /** The stages have exited: reads what they left, however slow the consumer is. */
  drain(): void;
  /** When output last came, by `realNow`. While the consumer holds it back, that is now. */
  lastActiveAt(): number;
}

/** Emits what the sources give, within the output window. */
export function readOutput(sources: Source[], emit: Emit, fail: (failure: Failure) => void): OutputReader {
  let window = OUTPUT_WINDOW;
  let unconsumed = 0;
  let activeAt = 0;

  function resumeIfRoom(): void {
    if (unconsumed < window) for (const { readable } of sources) readable.resume();
  }

  for (const { readable, stream } of sources) {
    readable.on('error', ({ message }) => fail({ code: 'IO_ERROR', message: `Cannot read ${stream}: ${message}` }));
    readable.on('data', (bytes: Buffer) => {
      unconsumed += bytes.length;
      activeAt = realNow();
      if (unconsumed >= window) readable.pause();
      emit({ type: 'output', stream, bytes });
    });
  }
  resumeIfRoom();

  return {
    consumed(bytes) {
      if (unconsumed >= window) activeAt = realNow();
      unconsumed -= bytes;
      resumeIfRoom();
    },
    drain() {
      window = DRAIN_WINDOW;
      resumeIfRoom();
    },
    lastActiveAt: () => (unconsumed >= window ? realNow() : activeAt),
  };
}
