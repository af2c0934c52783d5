import { createContext, use } from 'react';
import type { Step } from '../../../../reducers/history/changes.js';
import { estimateBytes } from '../../../../reducers/history/timeline.js';
import { messageOf } from '../../../../common/errors.js';
import { openWire, type Port, type Wire } from '../../../bridge/port.js';
import { subscribe, type Batch } from '../../../bridge/subscriber.js';
import { MAX_BYTES, MAX_STEPS, type Answer, type Reply, type Request } from '../../protocol.js';
import type { PageStore } from '../store.js';
import { Trace } from '../trace/trace.js';
import { openStreamPort } from './stream-port.js';

const RETRY_DELAY = 2000;
const LOST = 'The connection to the inspector was lost.';

/** The page's end of the transport: it feeds the store, carries requests, and connects again when it is cut off. */
export class Link {
  readonly #store: PageStore;
  readonly #waiting = new Map<number, (answer: Answer) => void>();
  #wire?: Wire;
  #asked = 0;
  #added = { steps: 0, bytes: 0 };

  constructor(store: PageStore) {
    this.#store = store;
    // The open recording is in the address, so that reloading and the back button work.
    addEventListener('hashchange', () => this.#openRecording());
  }

  connect(): void {
    openStreamPort().then(
      (port) => this.#attach(port),
      (thrown) => this.#lose(messageOf(thrown)),
    );
  }

  ask(request: Request): Promise<Answer> {
    if (!this.#wire) return Promise.resolve({ error: LOST });
    this.#wire.send({ type: 'ask', number: ++this.#asked, request });
    return new Promise((resolve) => this.#waiting.set(this.#asked, resolve));
  }

  #attach(port: Port): void {
    this.#wire = openWire(
      port,
      (message) => receive(message),
      () => this.#lose(LOST),
    );
    this.#openRecording();
    const receive = subscribe<Step, Reply>(this.#wire, (batch) => this.#take(batch));
  }

  #openRecording(): void {
    if (location.hash) void this.ask({ verb: 'open', id: location.hash.slice(1) });
  }

  #take({ isSnapshot, items, replies }: Batch<Step, Reply>): void {
    const { dispatch } = this.#store;
    const about = replies.findLast((reply) => 'about' in reply)?.about;
    if (isSnapshot && about) {
      this.#added = { steps: 0, bytes: 0 };
      dispatch({ type: 'loaded', trace: new Trace(items), about });
    } else {
      if (items.length > 0) this.#append(items);
      if (about) dispatch({ type: 'heard', news: { about } });
    }
    for (const reply of replies) if ('answer' in reply) this.#settle(reply.number, reply.answer);
  }

  #append(steps: Step[]): void {
    const { trace } = this.#store.getState();
    for (const step of steps) trace.append(step);
    this.#store.dispatch({ type: 'grew' });
    this.#added = { steps: this.#added.steps + steps.length, bytes: this.#added.bytes + estimateBytes(steps) };
    // A snapshot has only the latest steps, so a page left open for days stays bounded.
    if (this.#added.steps > MAX_STEPS || this.#added.bytes > MAX_BYTES) this.#wire?.send({ type: 'sync' });
  }

  #settle(number: number, answer: Answer): void {
    this.#waiting.get(number)?.(answer);
    this.#waiting.delete(number);
  }

  #lose(reason: string): void {
    this.#wire = undefined;
    for (const number of this.#waiting.keys()) this.#settle(number, { error: LOST });
    this.#store.dispatch({ type: 'heard', news: { offline: reason } });
    setTimeout(() => this.connect(), RETRY_DELAY);
  }
}

export const LinkContext = createContext<Link | undefined>(undefined);

export function useLink(): Link {
  return use(LinkContext)!;
}
