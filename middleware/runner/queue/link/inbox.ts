import { randomUUID } from 'node:crypto';
import type { Redis } from 'ioredis';
import { CmduxError, messageOf, type Failure } from '../../../../common/errors.js';
import { defer } from '../../../async/deferred.js';
import { setBackgroundInterval, setRealTimeout } from '../../../async/real-timers.js';
import { BEAT_MS, type QueueSettings } from '../options.js';
import type { Libraries } from './libraries.js';
import { createClient, describeServer } from './redis-client.js';

const MAX_CONNECT_MS = 10_000;
const MAX_CLOSE_MS = 2000;
const MAX_MESSAGES_A_READ = 100;

/**
 * Messages wait in a list, and a channel of the same name wakes the reader. Redis would cut off a subscriber that fell
 * behind the messages themselves. The channel also shows at once that a process has gone, since nobody then hears it.
 */
const POST = `
if redis.call('PUBLISH', KEYS[1], '') == 0 then
  redis.call('DEL', KEYS[1])
  return 0
end
redis.call('RPUSH', KEYS[1], ARGV[1])
redis.call('PEXPIRE', KEYS[1], ARGV[2])
return 1`;

/** One process's address in Redis. It lasts as long as its two connections, and is never used again. */
export class Inbox {
  readonly address = randomUUID();
  /** BullMQ shares this one. */
  readonly client: Redis;
  readonly #subscriber: Redis;
  readonly #settings: QueueSettings;
  readonly #lost = defer<Failure>();
  readonly #work = new Set<Promise<unknown>>();
  #onMessage: (text: string) => void = () => {};
  #reading = Promise.resolve();
  #isReadDue = false;
  #isOpen = true;
  #isWanted = true;
  #silence = 0;
  #stopWatching?: () => void;

  /** Rejects with `RUNNER_LOST` and the cause. */
  static async open(libraries: Libraries, settings: QueueSettings): Promise<Inbox> {
    const inbox = new Inbox(libraries, settings);
    const cancel = setRealTimeout(() => inbox.lose(`no answer in ${MAX_CONNECT_MS / 1000} s`), MAX_CONNECT_MS);
    const connected = inbox.#connect().catch((thrown) => inbox.lose(messageOf(thrown)));
    await Promise.race([connected, inbox.lost]);
    cancel();
    if (!inbox.#isOpen) throw new CmduxError(await inbox.lost);
    return inbox;
  }

  private constructor(libraries: Libraries, settings: QueueSettings) {
    this.#settings = settings;
    this.client = createClient(libraries, settings.connection);
    this.#subscriber = createClient(libraries, settings.connection);
    for (const client of [this.client, this.#subscriber]) {
      client.on('error', (error) => this.lose(messageOf(error)));
      client.on('close', () => this.lose('the connection closed'));
    }
    this.#subscriber.on('message', () => void this.#read());
  }

  /** Resolves when the connections have ended, for whatever cause. */
  get lost(): Promise<Failure> {
    return this.#lost.promise;
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  listen(onMessage: (text: string) => void): void {
    this.#onMessage = onMessage;
  }

  /** Calls `onAbsent` if nobody has that address, once all that its owner sent has been read. */
  post(address: string, text: string, onAbsent: () => void): void {
    const posted = this.client.eval(POST, 1, this.#keyOf(address), text, 2 * this.#settings.maxSilence).then(
      (isHeard) => (isHeard ? undefined : this.#read().then(onAbsent)),
      (thrown) => this.lose(messageOf(thrown)),
    );
    this.track(posted);
  }

  /** The process stays alive for this, and `close` waits for it. */
  track(work: Promise<unknown>): void {
    this.#work.add(work);
    this.keepAlive(this.#isWanted);
    const forget = (): void => {
      this.#work.delete(work);
      this.keepAlive(this.#isWanted);
    };
    work.then(forget, forget);
  }

  keepAlive(wanted: boolean): void {
    this.#isWanted = wanted;
    const method = wanted || this.#work.size > 0 ? 'ref' : 'unref';
    // A closed socket would keep each call for a connection that never comes, and Node would warn of a leak.
    for (const { stream } of [this.client, this.#subscriber]) if (!stream.destroyed) stream[method]();
  }

  async close(): Promise<void> {
    const cancel = setRealTimeout(() => this.lose('no answer'), MAX_CLOSE_MS);
    // Once nobody hears the channel, nothing more is added to the list.
    const emptied = Promise.allSettled([...this.#work, this.#subscriber.unsubscribe()])
      .then(() => this.client.del(this.#keyOf(this.address)))
      .catch(() => {});
    await Promise.race([emptied, this.lost]);
    cancel();
    this.lose('it was closed from this end');
  }

  /** Ends the connections at once. */
  lose(cause: string): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    const what = this.#stopWatching ? 'Lost the connection to' : 'Cannot use';
    this.#stopWatching?.();
    for (const client of [this.client, this.#subscriber]) if (client.status !== 'end') client.disconnect();
    const message = `${what} ${describeServer(this.client)}: ${cause.replace(/\.$/, '')}.`;
    this.#lost.resolve({ code: 'RUNNER_LOST', message });
  }

  async #connect(): Promise<void> {
    await Promise.all([this.client.connect(), this.#subscriber.connect()]);
    // The read fails now, and not in the middle of a run, if the server is too old or the user may not.
    await Promise.all([this.#subscriber.subscribe(this.#keyOf(this.address)), this.#read()]);
    if (this.#isOpen) this.#stopWatching = setBackgroundInterval(() => this.#watch(), BEAT_MS);
  }

  /** Counts beats and not time, so that a process that was blocked does not blame the server. */
  #watch(): void {
    const { maxSilence } = this.#settings;
    if (this.#silence >= maxSilence) return this.lose(`no answer in ${maxSilence / 1000} s`);
    this.#silence += BEAT_MS;
    if (this.#silence > BEAT_MS) return;
    Promise.all([this.#subscriber.ping(), this.client.ping()]).then(
      () => (this.#silence = 0),
      (thrown) => this.lose(messageOf(thrown)),
    );
  }

  #read(): Promise<void> {
    if (this.#isReadDue) return this.#reading;
    this.#isReadDue = true;
    this.#reading = this.#reading.then(async () => {
      this.#isReadDue = false;
      for (let isFull = true; isFull;) {
        const texts = await this.#pop();
        for (const text of texts) if (this.#isOpen) this.#onMessage(text);
        isFull = texts.length === MAX_MESSAGES_A_READ;
      }
    });
    return this.#reading;
  }

  async #pop(): Promise<string[]> {
    try {
      return (await this.client.lpop(this.#keyOf(this.address), MAX_MESSAGES_A_READ)) ?? [];
    } catch (thrown) {
      this.lose(messageOf(thrown));
      return [];
    }
  }

  #keyOf(address: string): string {
    return `cmdux:${this.#settings.queue}:${address}`;
  }
}
