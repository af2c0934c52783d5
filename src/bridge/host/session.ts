import type { Host } from '../../../middleware/commands/host.js';
import type { Change } from '../../../reducers/history/changes.js';
import { weigh } from '../../../reducers/history/timeline.js';
import { CmduxError, type Failure } from '../../../reducers/validation/errors.js';
import { isJson } from '../../../reducers/validation/json.js';
import { openWire, type Message, type Port, type Wire } from '../port.js';
import { LARGEST_REQUEST, MOST_PENDING, requestId, TOO_LARGE, TOO_MANY, type Reply } from '../protocol.js';
import { Publisher, type Source } from '../publisher.js';
import type { Grants } from './access.js';
import { MOST_CREDIT, type Allowance } from './allowance.js';
import { authorise } from './authorise.js';

const GREETING_COST = 10;
const LARGEST_BACKLOG = 128 * 2 ** 20;
const TOO_FAST: Failure = { code: 'LIMIT', message: 'This window sends over 2,000 requests, or 2 MB, a second.' };
const UNSENDABLE: Failure = { code: 'LIMIT', message: 'It has ended, but its result cannot cross the bridge.' };
const RULE_THREW: Failure = { code: 'FORBIDDEN', message: "The host's rule could not judge this request." };

/** The host's end of one connection. */
export class Session {
  readonly #host: Host;
  readonly #grants: Grants;
  readonly #allowance: Allowance;
  readonly #prefix: string;
  readonly #wire: Wire;
  readonly #publisher: Publisher<Change[], Reply>;
  #lastRequest = 0;

  constructor(host: Host, port: Port, grants: Grants, allowance: Allowance) {
    [this.#host, this.#grants, this.#allowance, this.#prefix] = [host, grants, allowance, host.nextId()];
    host.state();
    this.#wire = openWire(
      port,
      (message) => this.#receive(message),
      () => this.#publisher.close(),
    );
    const source: Source<Change[]> = (push) => {
      const { snapshot, stop } = host.follow('now', ({ changes }) => changes.length > 0 && push(changes));
      return { snapshot: [snapshot], stop };
    };
    this.#publisher = new Publisher(this.#wire, source, allowance);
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
    if (this.#allowance.credit < 1) return this.#reply({ id, error: TOO_FAST });
    const fits = isJson(action, LARGEST_REQUEST);
    this.#allowance.spend(Math.ceil((fits ? weigh(action) : LARGEST_REQUEST) / 1024));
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
    if (this.#allowance.credit < -MOST_CREDIT) return this.close();
    this.#allowance.spend(GREETING_COST);
    this.#wire.send({ type: 'welcome', prefix: this.#prefix, next: this.#lastRequest + 1 });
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
    if (this.#allowance.pending >= MOST_PENDING) throw new CmduxError(TOO_MANY);
    const ended =
      permitted.kind === 'run'
        ? host.submit(permitted.command, permitted.options, { id }).then(host.exportResult)
        : host.submitTasks(permitted.name, permitted.options, { id }).then(host.exportReport);
    this.#allowance.pending++;
    void ended
      .finally(() => this.#allowance.pending--)
      .then(
        (result) => this.#reply({ id, result }),
        () => this.#reply({ id, error: UNSENDABLE }),
      );
  }

  /** Replies cannot be dropped, so a client that lets them pile up is. */
  #reply(reply: Reply): void {
    const { count, bytes } = this.#publisher.unacknowledgedReplies;
    if (count >= 4 * MOST_PENDING || bytes > LARGEST_BACKLOG) this.close();
    else this.#publisher.reply(reply);
  }
}
