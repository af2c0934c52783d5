import { CmduxError, type Failure } from '../../../common/errors.js';
import { isJson } from '../../../common/validation/json.js';
import type { EngineInternals } from '../../../middleware/engine/internals.js';
import type { Change } from '../../../reducers/history/changes.js';
import { estimateBytes } from '../../../reducers/history/timeline.js';
import { openWire, type Message, type Port, type Wire } from '../port.js';
import { MAX_PENDING, MAX_REQUEST_LENGTH, requestId, TOO_LARGE, type Call, type Reply } from '../protocol.js';
import { Publisher, type Source } from '../publisher.js';
import type { Grants } from './access.js';
import { Client } from './client.js';
import { createOwnFilter } from './own-changes.js';
import { performAction, performCall, type Asker } from './perform.js';
import { MAX_CREDIT, type RateLimiter } from './rate-limiter.js';

const GREETING_COST = 10;
const MAX_BACKLOG_BYTES = 128 * 2 ** 20;
const TOO_FAST: Failure = { code: 'LIMIT', message: 'This window sends over 2,000 requests, or 2 MB, a second.' };
const UNSENDABLE: Failure = { code: 'LIMIT', message: 'It has ended, but its result cannot cross the bridge.' };
const RULE_THREW: Failure = { code: 'FORBIDDEN', message: "The host's rule could not judge this request." };

/** The host's end of one connection. */
export class Session {
  readonly #asker: Asker;
  readonly #wire: Wire;
  readonly #publisher: Publisher<Change[], Reply>;

  constructor(internals: EngineInternals, port: Port, grants: Grants, limiter: RateLimiter, ownPrefixes?: Set<string>) {
    this.#asker = { internals, grants, limiter, client: new Client(internals, internals.nextId(), ownPrefixes) };
    // Throws now if the middleware is in no store yet, and not later inside a timer.
    internals.state();
    this.#wire = openWire(
      port,
      (message) => this.#receive(message),
      () => this.#asker.client.leave(this.#publisher.close()),
    );
    this.#publisher = new Publisher(this.#wire, this.#followState, limiter);
    this.#asker.client.join(this);
  }

  /** Replies must never be lost, so a client that lets too many pile up is disconnected. */
  reply(reply: Reply): void {
    const { count, bytes } = this.#publisher.unacknowledgedReplies;
    if (count < 4 * MAX_PENDING && bytes <= MAX_BACKLOG_BYTES) return this.#publisher.reply(reply);
    this.#asker.client.forget();
    this.close();
  }

  close(): void {
    this.#wire.close();
  }

  readonly #followState: Source<Change[]> = (push) => {
    const { internals, grants, client } = this.#asker;
    const filter = grants.see === 'own' ? createOwnFilter((id) => client.hasRequested(id), internals.state) : undefined;
    const { snapshot, stop } = internals.follow('now', ({ changes }) => {
      const visible = filter?.(changes) ?? changes;
      if (visible.length > 0) push(visible);
    });
    return { snapshot: [filter?.(snapshot) ?? snapshot], stop };
  };

  #receive(message: Message): void {
    if (message.type === 'hello') this.#greet(message);
    else if (message.type === 'request') this.#answer(message);
    else this.#publisher.receive(message);
  }

  /**
   * Answers a `hello` even when the client is over its rate limit, so that a reload works. Only a client that keeps
   * sending them is disconnected.
   */
  #greet({ token, canResume }: Message): void {
    const { limiter, client: current } = this.#asker;
    if (limiter.credit < -MAX_CREDIT) return this.close();
    limiter.spend(GREETING_COST);
    const client = canResume ? current.resume(token) : current;
    if (client !== current) current.leave([]);
    // After a reload, the page that was reading has gone.
    if (token === undefined) client.closeReaders();
    this.#asker.client = client;
    this.#wire.send({ type: 'welcome', prefix: client.prefix, next: client.lastRequest + 1, token: client.token });
    client.join(this);
  }

  #answer({ number, action, call }: Message): void {
    const { client } = this.#asker;
    // A number that was seen before would run something twice.
    if (!Number.isSafeInteger(number) || (number as number) <= client.lastRequest) return;
    const id = requestId(client.prefix, (client.lastRequest = number as number));
    const succeed = (result: unknown): void => client.reply({ id, result });
    const fail = (error: Failure): void => client.reply({ id, error });
    const refusal = this.#charge(call ?? action, (call as Call | undefined)?.verb);
    if (refusal) return fail(refusal);
    try {
      const result = call ? performCall(this.#asker, id, call) : performAction(this.#asker, id, action);
      if (result instanceof Promise) result.then(succeed, () => fail(UNSENDABLE));
      else succeed(result);
    } catch (thrown) {
      // If one of the host's `args` rules threw, the client is not shown the error.
      fail(thrown instanceof CmduxError ? { code: thrown.code, message: thrown.message } : RULE_THREW);
    }
  }

  /** Reading on is free, since each reader waits for its last reply, and a busy log must not use up the window's rate. */
  #charge(request: unknown, verb: string | undefined): Failure | undefined {
    const { limiter } = this.#asker;
    const isFree = verb === 'read' || verb === 'unfollow';
    if (!isFree && limiter.credit < 1) return TOO_FAST;
    const fits = isJson(request, MAX_REQUEST_LENGTH);
    if (!isFree || !fits) limiter.spend(Math.ceil((fits ? estimateBytes(request) : MAX_REQUEST_LENGTH) / 1024));
    return fits ? undefined : TOO_LARGE;
  }
}
