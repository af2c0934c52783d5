import type { Message, Wire } from './port.js';

export interface Batch<Item, Reply = never> {
  /** The items replace all that came before. */
  isSnapshot: boolean;
  items: Item[];
  replies: Reply[];
}

/**
 * The receiving half of the transport. It asks for a snapshot, and again whenever a number is missed.
 * Returns the function that takes the wire's messages.
 */
export function subscribe<Item, Reply = never>(
  wire: Wire,
  onBatch: (batch: Batch<Item, Reply>) => void,
): (message: Message) => void {
  let expected: number | undefined;
  wire.send({ type: 'sync' });

  return (message) => {
    const isSnapshot = message.type === 'snapshot';
    if (!isSnapshot && message.type !== 'update') return;
    const { number, items, replies } = message as unknown as Batch<Item, Reply> & { number: number };
    if (!isSnapshot && number !== expected) return wire.send({ type: 'sync' });
    expected = number + 1;
    try {
      onBatch({ isSnapshot, items, replies });
    } finally {
      wire.send({ type: 'ack', number });
    }
  };
}
