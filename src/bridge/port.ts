import { badInput } from '../../common/errors.js';
import { inMicrotask } from '../../middleware/async/microtask.js';

/**
 * Anything that carries messages in order: a DOM or Node `MessagePort`, a `Worker`, Electron's `MessagePortMain`, or an
 * object of your own. Listeners of `message` get an event with `data`. A `close` or `exit` event ends the connection.
 *
 * @example
 * const { port1, port2 }: { port1: Port; port2: Port } = new MessageChannel();
 */
export interface Port {
  postMessage(message: unknown): void;
  addEventListener?(type: PortEvent, listener: (event: unknown) => void): void;
  removeEventListener?(type: PortEvent, listener: (event: unknown) => void): void;
  on?(type: PortEvent, listener: (event: unknown) => void): unknown;
  off?(type: PortEvent, listener: (event: unknown) => void): unknown;
  start?(): void;
  /** Set by `webSocketPort` when it connects again by itself. It then also delivers `offline` and `online` messages. */
  reconnects?: boolean;
}

type PortEvent = 'message' | 'close' | 'exit';

/** Tags our messages, so that a port can carry others too, and says which protocol they speak. */
export const PROTOCOL = 1;

export type Message = { type: string } & Record<string, unknown>;

export interface Wire {
  send(message: Message): void;
  /** Stops listening, and tells the other end. The port stays its owner's to close. */
  close(): void;
}

/** `onClose` is called once, whichever end closes and however. */
export function openWire(port: Port, onMessage: (message: Message) => void, onClose: () => void): Wire {
  const isTarget = typeof port?.addEventListener === 'function';
  if (typeof port?.postMessage !== 'function' || !(isTarget || port.on)) {
    throw badInput('A port needs postMessage, and addEventListener or on.');
  }
  let isOpen = true;
  const end = (): void => {
    if (!isOpen) return;
    isOpen = false;
    for (const [type, listener] of listeners) port[isTarget ? 'removeEventListener' : 'off']?.(type, listener);
    onClose();
  };
  const receive = (given: unknown): void => {
    const event = given as { data?: unknown; cmdux?: unknown } | null;
    // A Node `Worker` passes the message itself.
    const message = (event?.cmdux === undefined ? event?.data : event) as (Message & { cmdux?: unknown }) | null;
    if (!isOpen || message?.cmdux !== PROTOCOL) return;
    if (message.type === 'bye') end();
    else onMessage(message);
  };
  const send = (message: Message): void => {
    try {
      if (isOpen) port.postMessage({ cmdux: PROTOCOL, ...message });
    } catch {
      // We send only plain data, so a throw means that the port has closed. `end` is deferred so that it cannot
      // interrupt the caller.
      inMicrotask(end);
    }
  };

  const listeners = [
    ['message', receive],
    ['close', end],
    ['exit', end],
  ] as const;
  for (const [type, listener] of listeners) port[isTarget ? 'addEventListener' : 'on']?.(type, listener);
  port.start?.();
  return {
    send,
    close() {
      send({ type: 'bye' });
      end();
    },
  };
}
