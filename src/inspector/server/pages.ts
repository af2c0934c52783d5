import { EventEmitter } from 'node:events';
import type { ServerResponse } from 'node:http';
import { Refusal } from './guard.js';
import { servePage, type Subject } from './serve-page.js';

/** A browser opens six connections to one server. Each page keeps one, and all need one more to send on. */
const MAX_PAGES = 5;

/** The connected pages. Each is a port: lines of JSON go down one long response, and messages come up in POSTs. */
export class Pages {
  readonly #subject: Subject;
  readonly #ports = new Map<string, EventEmitter>();

  constructor(subject: Subject) {
    this.#subject = subject;
  }

  connect(id: string, response: ServerResponse): void {
    if (this.#ports.has(id)) throw new Refusal(409, 'This page is connected already.');
    if (this.#ports.size >= MAX_PAGES) {
      throw new Refusal(429, `${MAX_PAGES} pages are open on this inspector already. Close one of them.`);
    }
    const port = Object.assign(new EventEmitter(), {
      postMessage: (message: unknown) => void response.write(`${JSON.stringify(message)}\n`),
    });
    this.#ports.set(id, port);
    response.socket?.ref();
    response.writeHead(200, { 'content-type': 'application/x-ndjson', connection: 'close' }).flushHeaders();
    response.on('close', () => {
      this.#ports.delete(id);
      port.emit('close');
    });
    servePage(port, this.#subject, () => response.end());
  }

  deliver(id: string, messages: unknown[]): void {
    const port = this.#ports.get(id);
    if (!port) throw new Refusal(410, 'This page is not connected.');
    for (const data of messages) port.emit('message', { data });
  }
}
