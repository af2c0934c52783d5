import type { Serializable } from 'node:child_process';
import type { ResultPromise } from 'execa';
import { excerpt, type Failure, messageOf } from '../../../common/errors.js';
import type { Emit } from '../guarantees.js';
import type { Child } from './spawn-stages.js';

/** Listens to Node's own event: execa passes on one message for each turn of the loop, so some would follow `ended`. */
export function forwardMessages(child: Child, emit: Emit): void {
  child.on('message', (message) => emit({ type: 'message', value: unwrap(message) }));
  acknowledgeStrictMessages(child as unknown as ResultPromise<{ ipc: true }>).catch(() => {});
}

/** execa's `sendMessage(value, { strict: true })` puts the value in an envelope. */
function unwrap(message: unknown): unknown {
  const envelope = message as { type?: unknown; message?: unknown } | null;
  return envelope?.type === 'execa:ipc:request' ? envelope.message : message;
}

/** A strict message fails in the child unless execa has a reader on this side. */
async function acknowledgeStrictMessages(child: ResultPromise<{ ipc: true }>): Promise<void> {
  const messages = child.getEachMessage();
  while (!(await messages.next()).done);
}

/** Throws if the value cannot be serialised. A message to a child that has closed its channel is dropped. */
export function sendMessage(child: Child, value: unknown): void {
  if (child.connected) child.send(value as Serializable, () => {});
}

export function unsendable(error: unknown): Failure {
  const cause = excerpt(messageOf(error), 200);
  return { code: 'BAD_INPUT', message: `Cannot send the message: ${cause} Send only what structuredClone can copy.` };
}
