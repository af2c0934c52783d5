import type { Failure } from '../../../common/errors.js';
import { isJson } from '../../../common/validation/json.js';
import { isPlainObject } from '../../../common/validation/kinds.js';
import { defer } from '../../../middleware/async/deferred.js';
import type { Wire } from '../port.js';
import {
  MAX_PENDING,
  MAX_REQUEST_LENGTH,
  requestId,
  TOO_LARGE,
  TOO_MANY,
  type Reply,
  type Request,
} from '../protocol.js';

const DISCONNECTED: Failure = {
  code: 'INTERRUPTED',
  message: 'The connection to the host closed, so the outcome is unknown.',
};
const OFFLINE: Failure = { code: 'INTERRUPTED', message: 'There is no connection to the host, so nothing was sent.' };

interface Pending {
  number: number;
  request: Request;
  resolve: (reply: Reply) => void;
}

/** A client's requests, from when they are made to the host's reply. */
export class Requests {
  readonly #wire: Wire;
  readonly #pending = new Map<string, Pending>();
  #prefix = '';
  #next = 1;
  /** The host has yet to welcome it, has, or was lost, for now or for good. */
  #phase: 'new' | 'online' | 'offline' | 'closed' = 'new';

  constructor(wire: Wire) {
    this.#wire = wire;
  }

  /**
   * While the host is away, only requests that change nothing wait for it. A click must not start a command minutes
   * later.
   */
  send(given: Request, kind: 'start' | 'control' | 'watch'): { id: string; reply: Promise<Reply> } {
    const number = this.#next++;
    const id = requestId(this.#prefix, number);
    const { promise, resolve } = defer<Reply>();
    const request = withoutUndefined(given, 0) as Request;
    const error = this.#findRefusal(request, kind);
    if (error) resolve({ id, error });
    else this.#pending.set(id, { number, request, resolve });
    if (!error && this.#phase === 'online') this.#wire.send({ type: 'request', number, ...request });
    return { id, reply: promise };
  }

  isPending(id: string): boolean {
    return this.#pending.has(id);
  }

  settle(reply: Reply): void {
    this.#pending.get(reply.id)?.resolve(reply);
    this.#pending.delete(reply.id);
  }

  /** With the same prefix, the host is the same and has had every request before `next`. Another knows none of them. */
  goOnline(prefix: string, next: number): void {
    if (prefix !== this.#prefix) {
      this.#interruptAll();
      this.#prefix = prefix;
      this.#next = next;
    }
    this.#phase = 'online';
    for (const { number, request } of this.#pending.values()) {
      if (number >= next) this.#wire.send({ type: 'request', number, ...request });
    }
  }

  goOffline(): void {
    if (this.#phase === 'online') this.#phase = 'offline';
  }

  close(): void {
    this.#phase = 'closed';
    this.#interruptAll();
  }

  #interruptAll(): void {
    for (const id of this.#pending.keys()) this.settle({ id, error: DISCONNECTED });
  }

  #findRefusal(request: Request, kind: string): Failure | undefined {
    if (this.#phase !== 'online' && !(this.#phase === 'offline' && kind === 'watch')) return OFFLINE;
    // A window at its limit must still be able to cancel and release.
    if (this.#pending.size >= (kind === 'start' ? MAX_PENDING : 2 * MAX_PENDING)) return TOO_MANY;
    return isJson('call' in request ? request.call : request.action, MAX_REQUEST_LENGTH) ? undefined : TOO_LARGE;
  }
}

/** `{ cwd: undefined }` means no `cwd`, as it does on the host. Options are at most four objects down. */
function withoutUndefined(value: unknown, depth: number): unknown {
  if (depth > 4 || !isPlainObject(value)) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [key, withoutUndefined(item, depth + 1)]));
}
