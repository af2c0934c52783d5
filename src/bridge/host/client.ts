import type { OutputSource } from '../../../middleware/live/attach/follow-output.js';
import { estimateBytes } from '../../../reducers/history/timeline.js';
import { prefixOf, type Reply } from '../protocol.js';

/** How long a client that was cut off may take to come back, how many may, and how much waits for each. */
const MAX_ABSENCE_MS = 10 * 60_000;
const MAX_ABSENT_CLIENTS = 100;
const MAX_WAITING_BYTES = 16 * 2 ** 20;

interface Connection {
  reply(reply: Reply): void;
  close(): void;
}

/** Each engine's clients that can reconnect, by token. */
const registries = new WeakMap<object, Map<string, Client>>();

/** What the host knows of one client. It outlives a connection, so that a client that reconnects runs nothing twice. */
export class Client {
  readonly prefix: string;
  readonly readers = new Map<number, OutputSource>();
  lastRequest = 0;
  /** Only a client on a port that reconnects has one. */
  token?: string;
  /** The prefixes of earlier connections whose requests are this client's own too. */
  readonly #ownPrefixes: Set<string>;
  readonly #registry: Map<string, Client>;
  #connection?: Connection;
  #waiting: Reply[] = [];
  #timer?: ReturnType<typeof setTimeout>;

  constructor(engine: object, prefix: string, ownPrefixes = new Set<string>()) {
    this.prefix = prefix;
    this.#ownPrefixes = ownPrefixes;
    this.#registry = registries.get(engine) ?? new Map<string, Client>();
    registries.set(engine, this.#registry);
  }

  /** The client that a returning one was. If there is none, this client gets a token for next time. */
  resume(token: unknown): Client {
    const earlier = this.#registry.get(token as string);
    if (earlier) return earlier;
    this.token ??= crypto.randomUUID();
    this.#registry.set(this.token, this);
    return this;
  }

  /** The host may not have noticed yet that the earlier connection is dead. */
  join(connection: Connection): void {
    if (this.#connection === connection) return;
    this.#connection?.close();
    clearTimeout(this.#timer);
    this.#connection = connection;
    for (const reply of this.#waiting.splice(0)) this.reply(reply);
  }

  /** Its connection has ended, and these replies may not have reached it. */
  leave(unsure: Reply[]): void {
    this.#connection = undefined;
    if (this.token === undefined) return this.forget();
    this.#timer = setTimeout(() => this.forget(), MAX_ABSENCE_MS);
    (this.#timer as { unref?: () => void }).unref?.();
    for (const reply of unsure) this.reply(reply);
    const absent = [...this.#registry.values()].filter((client) => !client.#connection);
    if (absent.length > MAX_ABSENT_CLIENTS) absent[0]!.forget();
  }

  reply(reply: Reply): void {
    if (this.#connection) return this.#connection.reply(reply);
    if (this.token === undefined) return;
    this.#waiting.push(reply);
    if (estimateBytes(this.#waiting) > MAX_WAITING_BYTES) this.forget();
  }

  noteRequest(): void {
    this.#ownPrefixes.add(this.prefix);
  }

  hasRequested(id: string): boolean {
    const prefix = prefixOf(id);
    return prefix === this.prefix || (prefix !== undefined && this.#ownPrefixes.has(prefix));
  }

  closeReaders(): void {
    for (const reader of this.readers.values()) reader.close();
    this.readers.clear();
  }

  forget(): void {
    clearTimeout(this.#timer);
    if (this.token !== undefined) this.#registry.delete(this.token);
    this.token = undefined;
    this.#waiting = [];
    this.closeReaders();
  }
}
