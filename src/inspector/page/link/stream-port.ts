import { LineSplitter } from '../../../../common/text/line-splitter.js';
import type { Port } from '../../../bridge/port.js';

/** Connects to our server. It rejects with the server's reason if that refuses. */
export async function openStreamPort(): Promise<Port> {
  const address = `wire/${crypto.randomUUID()}`;
  const stopper = new AbortController();
  const response = await fetch(address, { signal: stopper.signal }).catch(() => undefined);
  if (!response?.body) throw new Error('The inspector has stopped. This is what it last sent.');
  if (!response.ok) throw new Error(await response.text());

  const port = new EventTarget();
  const close = (): void => {
    stopper.abort();
    port.dispatchEvent(new Event('close'));
  };
  receive(response.body, (data) => port.dispatchEvent(new MessageEvent('message', { data }))).then(close, close);

  // One POST at a time, because two may overtake each other. What waits meanwhile goes together.
  const outbox: unknown[] = [];
  let sent = Promise.resolve();
  const flush = async (): Promise<void> => {
    const { ok } = await fetch(address, {
      method: 'POST',
      body: JSON.stringify(outbox.splice(0)),
      signal: stopper.signal,
    });
    if (!ok) close();
  };
  return Object.assign(port, {
    postMessage(message: unknown) {
      if (outbox.push(message) === 1) sent = sent.then(flush).catch(close);
    },
  });
}

async function receive(body: NonNullable<Response['body']>, onMessage: (data: unknown) => void): Promise<void> {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  const splitter = new LineSplitter();
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    for (const line of splitter.split(part.value)) onMessage(JSON.parse(line));
  }
}
