import { CmduxError, type Failure } from '../../../common/errors.js';
import {
  followChunks,
  followLines,
  streamsOf,
  type Chunk,
  type OutputSource,
} from '../../../middleware/live/attach/follow-output.js';
import { withReady, type WatchedState } from '../../../middleware/live/ready.js';
import {
  toHandle,
  unstartedResult,
  type Handle,
  type Receipt,
  type RunHandle,
  type RunResult,
} from '../../../middleware/live/run-handle.js';
import type { Change } from '../../../reducers/history/changes.js';
import { cancelRun } from '../../../reducers/runs/actions.js';
import { cancelTasks, restartTask } from '../../../reducers/tasks/actions.js';
import type { Reply, Request } from '../protocol.js';
import { decodeBytes } from '../result-bytes.js';
import { RemoteOutput } from './remote-output.js';
import type { Requests } from './requests.js';

/** Makes a client's handles, which work as the host's do by sending it requests. */
export class Handles {
  readonly #requests: Requests;
  readonly #mirror: WatchedState;
  /** Of the runs that this client dispatched, until they end. */
  readonly #outputs = new Map<string, RemoteOutput>();
  /** The ends that are awaited already, so that attaching again costs the host nothing. */
  readonly #ends = new Map<string, Promise<RunResult>>();
  #readers = 0;

  constructor(requests: Requests, mirror: WatchedState) {
    this.#mirror = mirror;
    this.#requests = requests;
  }

  dispatch(action: { type: string }): Handle<Receipt> {
    if (action?.type === 'MAP_AND_RUN') return this.#startRun(action);
    if (action?.type === 'RUN_TASKS') return withReady(this.#startList(action), this.#mirror);
    // The host takes no `meta`, and marks the action again itself.
    return this.#control({
      action: restartTask.match(action) ? { type: action.type, payload: action.payload } : action,
    });
  }

  attach(id: string): RunHandle {
    const ended =
      this.#ends.get(id) ?? this.#awaitEnd(id, this.#requests.send({ call: { verb: 'await', id } }, 'watch').reply);
    const lines: RunHandle['lines'] = (options) => followLines(streamsOf(options?.from), this.#openReader(id));
    return this.#runHandle(id, ended.then(), lines);
  }

  follow(changes: readonly Change[]): void {
    for (const change of changes) {
      if (change.op === 'reset') this.#outputs.forEach((output) => output.markGap());
      if (change.op !== 'output') continue;
      const output = this.#outputs.get(change.id);
      if (change.skipped) output?.markGap();
      output?.add(change.chunks);
    }
  }

  #startRun(action: object): RunHandle {
    const { id, reply } = this.#requests.send({ action }, 'start');
    const output = new RemoteOutput();
    this.#outputs.set(id, output);
    const ended = this.#awaitEnd(id, reply).then((result) => {
      this.#outputs.delete(id);
      output.finish(result);
      return result;
    });
    return this.#runHandle(id, ended, (options) => output.lines(streamsOf(options?.from), ended));
  }

  #startList(action: object): Handle<Receipt> {
    const { id, reply } = this.#requests.send({ action }, 'start');
    const ended = reply.then((given) =>
      resultOf(given, (error) => ({ ...refusal(id, error), context: {}, tasks: [] })),
    );
    return toHandle(ended, id, () => void (this.#requests.isPending(id) && this.dispatch(cancelTasks(id))));
  }

  #control(request: Request): Handle<Receipt> {
    const { id, reply } = this.#requests.send(request, 'control');
    const done = reply.then((given) => resultOf(given, (error) => refusal(id, error)));
    return toHandle(done, id, () => {});
  }

  #awaitEnd(id: string, reply: Promise<Reply>): Promise<RunResult> {
    const ended = reply.then((given) => {
      this.#ends.delete(id);
      return decodeBytes(resultOf(given, (error) => unstartedResult(id, '', statusOf(error), error))) as RunResult;
    });
    this.#ends.set(id, ended);
    return ended;
  }

  #runHandle(id: string, ended: Promise<RunResult>, lines: RunHandle['lines']): RunHandle {
    const cancel = (): void => void (this.#ends.has(id) && this.dispatch(cancelRun(id)));
    return Object.assign(toHandle(ended, id, cancel), {
      lines,
      chunks: () => followChunks(this.#openReader(id)),
      write: (text: string) => this.#control({ call: { verb: 'write', id, text } }),
      resize: (columns: number, rows: number) => this.#control({ call: { verb: 'resize', id, columns, rows } }),
      endInput: () => this.#control({ call: { verb: 'endInput', id } }),
    });
  }

  #openReader(id: string): OutputSource {
    const reader = ++this.#readers;
    let isOpen = false;
    return {
      read: async () => {
        const call = isOpen ? { verb: 'read' as const, reader } : { verb: 'follow' as const, id, reader };
        isOpen = true;
        const reply = await this.#requests.send({ call }, 'watch').reply;
        if ('error' in reply) throw new CmduxError(reply.error);
        return (reply.result as { chunks?: Chunk[] }).chunks;
      },
      close: () => void this.#requests.send({ call: { verb: 'unfollow', reader } }, 'watch'),
    };
  }
}

function resultOf<Result>(reply: Reply, ofError: (error: Failure) => Result): Result {
  return 'error' in reply ? ofError(reply.error) : (reply.result as Result);
}

function refusal(id: string, error: Failure): Receipt {
  return { id, status: statusOf(error), error };
}

function statusOf({ code }: Failure): 'interrupted' | 'failed' {
  return code === 'INTERRUPTED' ? 'interrupted' : 'failed';
}
