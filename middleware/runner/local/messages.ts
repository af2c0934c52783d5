import type { Serializable } from 'node:child_process';
import { excerpt, type Failure, messageOf } from '../../../common/errors.js';
import type { Emit } from '../guarantees.js';
import type { Child } from './spawn-stages.js';

/** Listens to Node's own event: execa passes on one message for each turn of the loop, so some would follow `ended`. */
export function forwardMessages(child: Child, emit: Emit): void {
  child.on('message', (message) => {
    if (!isStrictMessage(message)) return emit({ type: 'message', value: message });
    // The child waits to hear that someone listens.
    sendMessage(child, { type: 'execa:ipc:response', id: message.id, message: true });
    emit({ type: 'message', value: message.message });
  });
}

/** In a child, execa's `sendMessage(value, { strict: true })` puts the value in this envelope. */
function isStrictMessage(message: unknown): message is { id: unknown; message: unknown } {
  return (message as { type?: unknown } | null)?.type === 'execa:ipc:request';
}

/** Throws if the value cannot be serialised. A message to a child that has closed its channel is dropped. */
export function sendMessage(child: Child, value: unknown): void {
  if (child.connected) child.send(value as Serializable, () => {});
}

export function unsendable(error: unknown): Failure {
  const cause = excerpt(messageOf(error), 200);
  return { code: 'BAD_INPUT', message: `Cannot send the message: ${cause} Send only what structuredClone can copy.` };
}
