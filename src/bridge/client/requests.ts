import type { Failure } from '../../../common/errors.js';
import { isJson } from '../../../common/validation/json.js';
import { isPlainObject } from '../../../common/validation/kinds.js';
import { defer } from '../../../middleware/async/deferred.js';
import { toHandle, unstartedResult, type RunHandle, type RunResult } from '../../../middleware/live/run-handle.js';
import type { Change } from '../../../reducers/history/changes.js';
import { cancelRun } from '../../../reducers/runs/actions.js';
import { cancelTasks } from '../../../reducers/tasks/actions.js';
import type { Wire } from '../port.js';
import { MAX_PENDING, MAX_REQUEST_LENGTH, requestId, TOO_LARGE, TOO_MANY, type Reply } from '../protocol.js';
import { RemoteOutput } from './remote-output.js';

const DISCONNECTED: Failure = {
  code: 'INTERRUPTED',
  message: 'The connection to the host closed, so the outcome is unknown.',
};

interface Pending {
  type: unknown;
  output: RemoteOutput;
  resolve: (result: RunResult) => void;
}

/** A client's requests, from their dispatch to the host's reply. */
export class Requests {
  readonly #wire: Wire;
  readonly #prefix: string;
  readonly #pending = new Map<string, Pending>();
  #next: number;
  #closed = false;

  constructor(wire: Wire, prefix: string, next: number) {
    this.#wire = wire;
    this.#prefix = prefix;
    this.#next = next;
  }

  send(action: { type: string }): RunHandle {
    const number = this.#next++;
    const id = requestId(this.#prefix, number);
    const { promise, resolve } = defer<RunResult>();
    const type = action?.type;
    const output = new RemoteOutput();
    const plain = withoutUndefined(action, 0);
    const error = this.#findRefusal(type, plain);
    this.#pending.set(id, { type, output, resolve });
    if (error) this.settle({ id, error });
    else this.#wire.send({ type: 'request', number, action: plain });

    const cancel = (): void =>
      void (this.#pending.has(id) && this.send((type === 'RUN_TASKS' ? cancelTasks : cancelRun)(id)));
    const lines: RunHandle['lines'] = ({ from = 'stdout' } = {}) => output.lines(from, promise);
    return Object.assign(toHandle(promise, id, cancel), { lines });
  }

  follow(changes: readonly Change[]): void {
    for (const change of changes) {
      if (change.op === 'reset') this.#pending.forEach(({ output }) => output.markGap());
      if (change.op !== 'output') continue;
      const output = this.#pending.get(change.id)?.output;
      if (change.skipped) output?.markGap();
      output?.add(change.chunks);
    }
  }

  settle(reply: Reply): void {
    const pending = this.#pending.get(reply.id);
    if (!pending) return;
    this.#pending.delete(reply.id);
    if ('error' in reply) return pending.resolve(resultFor(reply.id, pending.type, reply.error));
    if (pending.type === 'MAP_AND_RUN') pending.output.finish(reply.result as RunResult);
    pending.resolve(reply.result as RunResult);
  }

  close(): void {
    this.#closed = true;
    for (const id of this.#pending.keys()) this.settle({ id, error: DISCONNECTED });
  }

  #findRefusal(type: string, action: unknown): Failure | undefined {
    if (this.#closed) return DISCONNECTED;
    // A window at its limit must still be able to cancel and release.
    const limit = type === 'MAP_AND_RUN' || type === 'RUN_TASKS' ? MAX_PENDING : 2 * MAX_PENDING;
    if (this.#pending.size >= limit) return TOO_MANY;
    return isJson(action, MAX_REQUEST_LENGTH) ? undefined : TOO_LARGE;
  }
}

function resultFor(id: string, type: unknown, error: Failure): RunResult {
  const status = error === DISCONNECTED ? 'interrupted' : 'failed';
  if (type === 'MAP_AND_RUN') return unstartedResult(id, '', status, error);
  return { id, status, error, ...(type === 'RUN_TASKS' && { context: {}, tasks: [] }) } as RunResult;
}

/** `{ cwd: undefined }` means no `cwd`, as it does on the host. Options are at most three objects down. */
function withoutUndefined(value: unknown, depth: number): unknown {
  if (depth > 3 || !isPlainObject(value)) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [key, withoutUndefined(item, depth + 1)]));
}
