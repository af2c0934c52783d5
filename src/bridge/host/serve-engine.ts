import { hostOf, type Host } from '../../../middleware/commands/host.js';
import type { Change } from '../../../reducers/history/changes.js';
import { weigh } from '../../../reducers/history/timeline.js';
import { CmduxError, type Failure } from '../../../reducers/validation/errors.js';
import { isJson } from '../../../reducers/validation/json.js';
import { openWire, type Message, type Port, type Wire } from '../port.js';
import { LARGEST_REQUEST, MOST_PENDING, requestId, TOO_LARGE, TOO_MANY, type Reply } from '../protocol.js';
import { Publisher } from '../publisher.js';
import { checkAccess, type Access, type Grants } from './access.js';
import { authorise } from './authorise.js';

/** A client has this much credit, and earns it back each second. A request costs one for each kB. */
const CREDIT = 2000;
const LARGEST_BACKLOG = 128 * 2 ** 20;
const TOO_FAST: Failure = { code: 'LIMIT', message: 'This window sends over 2,000 requests, or 2 MB, a second.' };
const UNSENDABLE: Failure = { code: 'LIMIT', message: 'It has ended, but its result cannot cross the bridge.' };
const RULE_THREW: Failure = { code: 'FORBIDDEN', message: "The host's rule could not judge this request." };

/**
 * Lets the client at the other end of a port see the engine's state, and dispatch what `access` allows.
 * Returns the function that stops serving. What the client started runs on.
 *
 * @example
 * const stop = serveEngine(engine, port, { allow: ['g s', { alias: 'g l', args: true }] });
 */
export function serveEngine(engine: { close(): unknown }, port: Port, access: Access = {}): () => void {
  const session = new Session(hostOf(engine), port, checkAccess(access));
  return () => session.close();
}

class Session {
  readonly #host: Host;
  readonly #grants: Grants;
  readonly #prefix: string;
  readonly #wire: Wire;
  readonly #publisher: Publisher<Change[], Reply & { bytes: number }>;
  #lastRequest = 0;
  #running = 0;
  #credit = CREDIT;
  #creditAt = performance.now();

  constructor(host: Host, port: Port, grants: Grants) {
    [this.#host, this.#grants, this.#prefix] = [host, grants, host.nextId()];
    host.state();
    this.#wire = openWire(
      port,
      (message) => this.#receive(message),
      () => this.#publisher.close(),
    );
    this.#publisher = new Publisher(this.#wire, (push) => {
      const { snapshot, stop } = host.follow('now', ({ changes }) => changes.length > 0 && push(changes));
      return { snapshot: [snapshot], stop };
    });
  }

  close(): void {
    this.#wire.close();
  }

  #receive(message: Message): void {
    const { type, number, action } = message;
    if (type === 'hello') return this.#greet();
    if (type !== 'request') return this.#publisher.receive(message);
    // A number that was seen before would run something twice.
    if (!Number.isSafeInteger(number) || (number as number) <= this.#lastRequest) return;
    const id = requestId(this.#prefix, (this.#lastRequest = number as number));
    if (this.#refill() < 1) return this.#reply({ id, error: TOO_FAST });
    const fits = isJson(action, LARGEST_REQUEST);
    this.#credit -= Math.ceil((fits ? weigh(action) : LARGEST_REQUEST) / 1024);
    if (!fits) return this.#reply({ id, error: TOO_LARGE });
    try {
      this.#perform(id, action);
    } catch (thrown) {
      // What a predicate of the host's threw is not for the client to see.
      this.#reply({
        id,
        error: thrown instanceof CmduxError ? { code: thrown.code, message: thrown.message } : RULE_THREW,
      });
    }
  }

  /** A page that reloads is always answered, even in debt. Only one that does nothing else is dropped. */
  #greet(): void {
    this.#credit = this.#refill() - 10;
    if (this.#credit < -CREDIT) this.close();
    else this.#wire.send({ type: 'welcome', prefix: this.#prefix, next: this.#lastRequest + 1 });
  }

  #perform(id: string, action: unknown): void {
    const host = this.#host;
    // Not the tasks inside its lists, since one of those may be the clean-up.
    const owns = (other: string): boolean => other.startsWith(`${this.#prefix}r`) && !other.includes('.');
    const permitted = authorise(action, this.#grants, host.state(), owns);
    if (permitted.kind === 'control') {
      host.dispatch(permitted.action);
      return this.#reply({ id, result: { id, status: 'succeeded' } });
    }
    if (this.#running >= MOST_PENDING) throw new CmduxError(TOO_MANY);
    const ended =
      permitted.kind === 'run'
        ? host.submit(permitted.command, permitted.options, { id }).then(host.exportResult)
        : host.submitTasks(permitted.name, permitted.options, { id }).then(host.exportReport);
    this.#running++;
    void ended
      .finally(() => this.#running--)
      .then(
        (result) => this.#reply({ id, result }),
        () => this.#reply({ id, error: UNSENDABLE }),
      );
  }

  /** Replies cannot be dropped, so a client that lets them pile up is. */
  #reply(reply: Reply): void {
    const waiting = this.#publisher.unacknowledgedReplies;
    const backlog = waiting.reduce((sum, { bytes }) => sum + bytes, 0);
    if (waiting.length >= 4 * MOST_PENDING || backlog > LARGEST_BACKLOG) return this.close();
    this.#publisher.reply({ ...reply, bytes: weigh(reply) });
  }

  #refill(): number {
    const now = performance.now();
    this.#credit = Math.min(CREDIT, this.#credit + ((now - this.#creditAt) * CREDIT) / 1000);
    this.#creditAt = now;
    return this.#credit;
  }
}
