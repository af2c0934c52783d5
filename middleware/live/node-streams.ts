import type { Readable } from 'node:stream';
import { hasMethod } from '../../common/validation/kinds.js';

/** Also true for a stream from the readable-stream package, which is no instance of Node's class. */
export function isNodeReadable(value: unknown): value is Readable {
  return hasMethod(value, 'pipe') && hasMethod(value, 'read') && hasMethod(value, 'destroy');
}

/** A stream may fail while its run still waits. That must not crash the host: the run meets the error when it starts. */
export function muteErrors<Value>(value: Value): Value {
  if (value === process.stdout || value === process.stderr || !hasMethod(value, 'listenerCount')) return value;
  const stream = value as unknown as NodeJS.EventEmitter;
  if (stream.listenerCount('error') === 0) stream.on('error', () => {});
  return value;
}
