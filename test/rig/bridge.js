import { on } from 'node:events';
import { onTestFinished } from 'vitest';
import { connectEngine, serveEngine } from '../../src/bridge.js';

/** For a connection that waits on a thread's start or on other work, which a busy machine can draw out. */
export const PATIENTLY = { timeout: 60_000 };

/** Serves an engine on a real port. `filter` sees each message to the client, and drops it by returning false. */
export function serve(engine, access, filter = () => true) {
  const { port1, port2 } = new MessageChannel();
  const post = port1.postMessage.bind(port1);
  port1.postMessage = (message) => filter(message, post) === false || post(message);
  const stop = serveEngine(engine, port1, access);
  onTestFinished(() => port1.close());
  return { stop, hostPort: port1, port: port2 };
}

export async function connect(engine, access, filter) {
  const served = serve(engine, access, filter);
  return { ...served, remote: await connectEngine(served.port, PATIENTLY) };
}

/** A client that sends whatever the test likes. */
export function rawClient(port) {
  const messages = on(port, 'message');
  const send = (message) => port.postMessage({ cmdux: 1, ...message });
  const next = async (wanted) => {
    for (;;) {
      const [message] = (await messages.next()).value;
      if (wanted(message)) return message;
    }
  };
  return { send, next };
}
