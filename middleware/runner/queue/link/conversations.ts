import type * as v from 'valibot';
import { excerpt } from '../../../../common/errors.js';
import { check } from '../../../../common/validation/check.js';
import { setRealImmediate, setBackgroundInterval } from '../../../async/real-timers.js';
import { BEAT_MS } from '../options.js';
import { QUEUE_VERSION, readEnvelope, type Envelope, type Item } from './envelope.js';
import type { Inbox } from './inbox.js';

const MAX_ITEMS_A_MESSAGE = 16;

/** One end of what a host and a worker say about one job. */
export interface Conversation {
  send(body: Item['body']): void;
  close(): void;
}

export interface Listener<Incoming> {
  onMessage(message: Incoming): void;
  /** The conversation has closed early. The reason is a sentence. */
  onLost(reason: string): void;
}

interface OpenConversation<Incoming> {
  peer: string;
  key: string;
  listener: Listener<Incoming>;
  sent: number;
  received: number;
  silence: number;
}

interface Settings<Incoming> {
  /** What the other end is. */
  peerName: 'host' | 'worker';
  schema: v.GenericSchema<unknown, Incoming>;
  maxSilence: number;
  /** A peer has begun a conversation. Unless this opens it, the peer is turned away. */
  onCall?: (peer: string, key: string) => void;
}

/** The conversations of one inbox. Each is valid, whole and in order up to its end, or else is lost at both ends. */
export class Conversations<Incoming> {
  readonly #inbox: Inbox;
  readonly #settings: Settings<Incoming>;
  readonly #open = new Map<string, OpenConversation<Incoming>>();
  readonly #unsent = new Map<string, Item[]>();

  constructor(inbox: Inbox, settings: Settings<Incoming>) {
    this.#inbox = inbox;
    this.#settings = settings;
    const stopBeating = setBackgroundInterval(() => this.#beat(), BEAT_MS);
    inbox.listen((text) => {
      const envelope = readEnvelope(text);
      envelope?.items.forEach((item) => this.#receive(envelope, item));
    });
    void inbox.lost.then(({ message }) => {
      stopBeating();
      for (const each of this.#open.values()) this.#lose(each, message);
    });
  }

  /** Gives nothing if it is open already, or if the inbox is lost. */
  open(peer: string, key: string, listener: Listener<Incoming>): Conversation | undefined {
    const id = idOf({ peer, key });
    if (this.#open.has(id) || !this.#inbox.isOpen) return undefined;
    const opened = { peer, key, listener, sent: 0, received: 0, silence: 0 };
    this.#open.set(id, opened);
    return { send: (body) => this.#send(opened, body), close: () => void this.#close(opened) };
  }

  /** Posts now what would have gone at the end of this turn of the event loop. */
  flush(): void {
    for (const [peer, items] of this.#unsent) {
      while (items.length > 0 && this.#inbox.isOpen) this.#post(peer, items.splice(0, MAX_ITEMS_A_MESSAGE));
    }
    this.#unsent.clear();
  }

  #receive({ version, from: peer }: Envelope, { key, index, body }: Item): void {
    const { peerName, schema, onCall } = this.#settings;
    const id = idOf({ peer, key });
    if (index === 0 && !this.#open.has(id)) onCall?.(peer, key);
    const opened = this.#open.get(id);
    if (body.type === 'drop') {
      const reason = typeof body.reason === 'string' ? excerpt(body.reason, 500) : '';
      return opened && this.#lose(opened, `The ${peerName} gave the run up. ${reason}`.trim());
    }
    if (!opened) return this.#enqueue(peer, { key, index: -1, body: { type: 'drop' } });
    if (version !== QUEUE_VERSION) {
      const versions = `The ${peerName}'s messages are of version ${version}, not ${QUEUE_VERSION}.`;
      return this.#drop(opened, `${versions} Use the same release of cmdux on the host and its workers.`);
    }
    if (index !== opened.received++) return this.#drop(opened, `Messages from the ${peerName} were lost in Redis.`);
    opened.silence = 0;
    if (body.type === 'beat') return;
    const checked = check(schema, body, 'message');
    if (checked.ok) opened.listener.onMessage(checked.value);
    else this.#drop(opened, `The ${peerName} sent what is not valid: ${checked.error.message}`);
  }

  /** Counts beats and not time, so that a process that was blocked does not blame its peers. */
  #beat(): void {
    const { peerName, maxSilence } = this.#settings;
    for (const each of this.#open.values()) {
      if (each.silence >= maxSilence) this.#drop(each, `The ${peerName} was silent for ${maxSilence / 1000} s.`);
      else this.#send(each, { type: 'beat' });
      each.silence += BEAT_MS;
    }
  }

  #send(opened: OpenConversation<Incoming>, body: Item['body']): void {
    if (this.#open.get(idOf(opened)) !== opened) return;
    this.#enqueue(opened.peer, { key: opened.key, index: opened.sent++, body });
  }

  #enqueue(peer: string, item: Item): void {
    if (this.#unsent.size === 0) setRealImmediate(() => this.flush());
    if (!this.#unsent.get(peer)?.push(item)) this.#unsent.set(peer, [item]);
  }

  #post(peer: string, items: Item[]): void {
    const envelope: Envelope = { version: QUEUE_VERSION, from: this.#inbox.address, items };
    this.#inbox.post(peer, JSON.stringify(envelope), () => {
      const reason = `The ${this.#settings.peerName} has ended, or has lost its connection to Redis.`;
      for (const each of this.#open.values()) if (each.peer === peer) this.#lose(each, reason);
    });
  }

  #drop(opened: OpenConversation<Incoming>, reason: string): void {
    this.#enqueue(opened.peer, { key: opened.key, index: -1, body: { type: 'drop', reason } });
    this.#lose(opened, reason);
  }

  #lose(opened: OpenConversation<Incoming>, reason: string): void {
    if (this.#close(opened)) opened.listener.onLost(reason);
  }

  #close(opened: OpenConversation<Incoming>): boolean {
    return this.#open.get(idOf(opened)) === opened && this.#open.delete(idOf(opened));
  }
}

function idOf({ peer, key }: { peer: string; key: string }): string {
  return `${peer} ${key}`;
}
