import { messageOf, type Failure } from '../../../common/errors.js';
import type { Transform } from '../../live/live-options.js';
import { AsyncQueue } from '../../async/async-queue.js';
import { applyTransforms } from '../transforms.js';

/** A promise when something downstream has yet to take the bytes. */
export type Taken = Promise<unknown> | undefined;

export interface Transformed {
  write(bytes: Uint8Array): Taken;
  /** Resolves when the transforms have given all that they have. */
  end(): Promise<void>;
  /** Whether what comes out is UTF-8, whatever went in. */
  decoded: boolean;
}

/** Puts the app's transforms between a command's stream and `deliver`. */
export function transformOutput(
  transforms: readonly Transform[],
  settings: Parameters<typeof applyTransforms>[2],
  deliver: (bytes: Uint8Array) => Taken,
  fail: (failure: Failure) => void,
): Transformed {
  const queue = new AsyncQueue<Uint8Array>();
  const { bytes, decoded } = applyTransforms(queue, transforms, settings);
  let stopWaiting: ((value?: unknown) => void) | undefined;
  const pump = async (): Promise<void> => {
    for await (const piece of bytes) {
      const taken = deliver(piece);
      // Once the command is gone there is nothing to hold back, and the handle must not wait for a reader.
      if (taken && queue.open) await new Promise((resolve) => void taken.then((stopWaiting = resolve)));
    }
  };
  const done = pump().catch((thrown) =>
    fail({ code: 'APP_ERROR', message: `A transform failed: ${messageOf(thrown)}` }),
  );
  return {
    decoded,
    write: (piece) => queue.push([piece]),
    end() {
      queue.end();
      stopWaiting?.();
      return done;
    },
  };
}
