import type { EngineInternals } from '../../../middleware/engine/internals.js';
import type { Change } from '../../../reducers/history/changes.js';
import { estimateBytes } from '../../../reducers/history/timeline.js';
import { CmduxError, type Failure } from '../../../common/errors.js';
import { isJson } from '../../../common/validation/json.js';
import { openWire, type Message, type Port, type Wire } from '../port.js';
import { MAX_REQUEST_LENGTH, MAX_PENDING, prefixOf, requestId, TOO_LARGE, TOO_MANY, type Reply } from '../protocol.js';
import { Publisher, type Source } from '../publisher.js';
import type { Grants } from './access.js';
import { MAX_CREDIT, type RateLimiter } from './rate-limiter.js';
import { authorise } from './authorise.js';
import { createOwnFilter } from './own-changes.js';

const GREETING_COST = 10;
const MAX_BACKLOG_BYTES = 128 * 2 ** 20;
const TOO_FAST: Failure = { code: 'LIMIT', message: 'This window sends over 2,000 requests, or 2 MB, a second.' };
const UNSENDABLE: Failure = { code: 'LIMIT', message: 'It has ended, but its result cannot cross the bridge.' };
const RULE_THREW: Failure = { code: 'FORBIDDEN', message: "The host's rule could not judge this request." };

/** The host's end of one connection. */
export class Session {
  readonly #internals: EngineInternals;
  readonly #grants: Grants;
  readonly #limiter: RateLimiter;
  readonly #prefix: string;
  /** The prefixes of the connections whose requests are this client's own. */
  readonly #ownPrefixes: Set<string>;
  readonly #wire: Wire;
  readonly #publisher: Publisher<Change[], Reply>;
  #lastRequest = 0;

  constructor(
    internals: EngineInternals,
    port: Port,
    grants: Grants,
    limiter: RateLimiter,
    ownPrefixes = new Set<string>(),
  ) {
    this.#internals = internals;
    this.#grants = grants;
    this.#limiter = limiter;
    this.#prefix = internals.nextId();
    this.#ownPrefixes = ownPrefixes;
    internals.state();
    this.#wire = openWire(
      port,
      (message) => this.#receive(message),
      () => this.#publisher.close(),
    );
    const source: Source<Change[]> = (push) => {
      const filter = grants.see === 'own' ? createOwnFilter((id) => this.#isRequested(id), internals.state) : undefined;
      const { snapshot, stop } = internals.follow('now', ({ changes }) => {
        const visible = filter?.(changes) ?? changes;
        if (visible.length > 0) push(visible);
      });
      return { snapshot: [filter?.(snapshot) ?? snapshot], stop };
    };
    this.#publisher = new Publisher(this.#wire, source, limiter);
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
    if (this.#limiter.credit < 1) return this.#reply({ id, error: TOO_FAST });
    const fits = isJson(action, MAX_REQUEST_LENGTH);
    this.#limiter.spend(Math.ceil((fits ? estimateBytes(action) : MAX_REQUEST_LENGTH) / 1024));
    if (!fits) return this.#reply({ id, error: TOO_LARGE });
    try {
      this.#perform(id, action);
    } catch (thrown) {
      // If one of the host's `args` rules threw, the client is not shown the error.
      this.#reply({
        id,
        error: thrown instanceof CmduxError ? { code: thrown.code, message: thrown.message } : RULE_THREW,
      });
    }
  }

  /**
   * Answers a `hello` even when the client is over its rate limit, so that a reload works. Only a client that keeps
   * sending them is disconnected.
   */
  #greet(): void {
    if (this.#limiter.credit < -MAX_CREDIT) return this.close();
    this.#limiter.spend(GREETING_COST);
    this.#wire.send({ type: 'welcome', prefix: this.#prefix, next: this.#lastRequest + 1 });
  }

  #perform(id: string, action: unknown): void {
    const internals = this.#internals;
    // A client owns its runs and lists, but not the tasks inside them, so that it cannot cancel a clean-up task.
    const owns = (other: string): boolean => this.#isRequested(other) && !other.includes('.');
    const permitted = authorise(action, this.#grants, internals.state(), owns);
    if (permitted.kind === 'control') {
      internals.dispatch(permitted.action);
      return this.#reply({ id, result: { id, status: 'succeeded' } });
    }
    if (this.#limiter.pending >= MAX_PENDING) throw new CmduxError(TOO_MANY);
    this.#ownPrefixes.add(this.#prefix);
    const ended =
      permitted.kind === 'run'
        ? internals.submit(permitted.command, permitted.options, { id }).then(internals.exportResult)
        : internals.submitTasks(permitted.name, permitted.options, { id }).then(internals.exportReport);
    this.#limiter.pending++;
    void ended
      .finally(() => this.#limiter.pending--)
      .then(
        (result) => this.#reply({ id, result }),
        () => this.#reply({ id, error: UNSENDABLE }),
      );
  }

  #isRequested(id: string): boolean {
    const prefix = prefixOf(id);
    return prefix === this.#prefix || (prefix !== undefined && this.#ownPrefixes.has(prefix));
  }

  /** Replies must never be lost, so a client that lets too many pile up is disconnected. */
  #reply(reply: Reply): void {
    const { count, bytes } = this.#publisher.unacknowledgedReplies;
    if (count >= 4 * MAX_PENDING || bytes > MAX_BACKLOG_BYTES) this.close();
    else this.#publisher.reply(reply);
  }
}
