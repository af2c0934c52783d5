import type { Failure } from '../../common/errors.js';
import { forbidden } from '../../reducers/policy/decide.js';
import type { PolicyDecision } from '../../reducers/policy/policy.js';
import { cancelRun, execRequest, runFinished } from '../../reducers/runs/actions.js';
import type { Run } from '../../reducers/runs/run.js';
import { getItem } from '../../reducers/state/table.js';
import { abortWith, onAbort } from '../async/abort.js';
import { inMicrotask } from '../async/microtask.js';
import { NamedQueues } from '../async/named-queues.js';
import { Slots } from '../async/slots.js';
import type { LiveRun } from '../live/live-run.js';
import type { LiveRuns } from '../live/live-runs.js';
import { unstartedResult, type RunResult } from '../live/run-handle.js';
import type { NamedRunners } from '../runner/named-runners.js';
import type { JobControl } from '../runner/runner.js';
import type { StoreLink } from '../store/store-link.js';
import { statusOf } from './build-result.js';
import { execute } from './execute.js';
import { endWritables } from './output/byte-sinks.js';

const CANCELLED: Failure = { code: 'CANCELLED', message: 'The run was cancelled.' };
const DISCARDED: Failure = { code: 'CANCELLED', message: 'The run was discarded while it was held.' };
const CLOSED: Failure = { code: 'CANCELLED', message: 'The engine was closed.' };
const LEFT_RUNNING: Failure = { code: 'INTERRUPTED', message: 'The engine was closed. The detached command runs on.' };

interface Parts {
  store: StoreLink;
  runs: LiveRuns;
  runners: NamedRunners;
  concurrency: number;
  /** Resolves to what is missing. Gives no promise for a run that requires nothing. */
  checkRequirements: (run: Run) => Promise<Failure | undefined> | undefined;
}

/** Moves each run through the phases of `RunState`, from its record to its one `RUN_FINISHED`. */
export class Exec {
  readonly #parts: Parts;
  /** By `on`. Each runner has its own, so that a fleet with no workers holds up no other run. */
  readonly #slots = new Map<string | undefined, Slots<LiveRun>>();
  readonly #queues = new NamedQueues<LiveRun>();
  readonly #outsideLimit = new WeakSet<LiveRun>();
  /** While the engine closes, it still accepts the runs of tasks, which may be cleaning up. */
  #accepts: 'all' | 'tasks' | 'none' = 'all';

  constructor(parts: Parts) {
    this.#parts = parts;
    parts.store.react((action, state) => {
      if (action.type === 'MAP_AND_RUN') this.#request(getItem(state.runs, action.meta.id)!);
      else if (action.type === 'EXEC_REQUEST')
        this.#check(action.payload.id, getItem(state.runs, action.payload.id)?.policy);
      else if (action.type === 'CANCEL_RUN') this.#stop(action.payload.id, CANCELLED);
    });
  }

  discard(id: string): void {
    this.#stop(id, DISCARDED);
  }

  /** Lets a service start, or run on, outside the concurrency limit. */
  freeSlot(id: string): void {
    const live = this.#parts.runs.get(id);
    if (!live) return;
    this.#outsideLimit.add(live);
    this.#slotsOf(live).free(live);
    this.#admit(live);
  }

  /** Ends every run, except that tasks can run their clean-up until `cleanedUp`. With `force`, trees get `SIGKILL`. */
  async close(force: boolean, cleanedUp: Promise<void>): Promise<void> {
    this.#accepts = force || this.#accepts === 'none' ? 'none' : 'tasks';
    void this.#stopRefused(force);
    await cleanedUp;
    this.#accepts = 'none';
    await this.#stopRefused(force);
    await this.#parts.runners.close();
  }

  #stopRefused(force: boolean): Promise<unknown> {
    const { runs, store } = this.#parts;
    const refused = runs.all().filter(({ id }) => this.#refuses(getItem(store.state.runs, id)));
    for (const { id, state } of refused) {
      if (state.phase === 'running' && state.run.options.detached) this.#stop(id, LEFT_RUNNING, { type: 'abandon' });
      else this.#stop(id, CLOSED, { type: 'stop', force });
    }
    return Promise.all(refused.map(({ result }) => result.promise));
  }

  /** A held run is refused even for a task, since nobody is left to release it once the engine is closing. */
  #refuses(run: Run | undefined): boolean {
    return this.#accepts === 'tasks'
      ? !(run?.task ?? run?.requiredBy) || run.status === 'held'
      : this.#accepts === 'none';
  }

  #request(run: Run): void {
    const { id, command, options } = run;
    const { runs, store } = this.#parts;
    const live = runs.get(id);
    // The run was withdrawn on its way here. Its handle has settled, but its new record must end too.
    if (!live) return this.#announceEnd(unstartedResult(id, command, 'cancelled', CANCELLED));
    live.state = { phase: 'held', run };
    const { cancelSignal } = live.options;
    if (run.error) return this.#endUnstarted(live, run.error);
    if (this.#refuses(run)) return this.#endUnstarted(live, CLOSED);
    if (cancelSignal?.aborted) return this.#endUnstarted(live, CANCELLED);
    if (cancelSignal) void live.result.promise.then(onAbort(cancelSignal, () => store.dispatch(cancelRun(id))));
    store.dispatch(execRequest({ id, command }, options.hold === true));
  }

  #check(id: string, policy: PolicyDecision | undefined): void {
    const live = this.#parts.runs.get(id);
    if (live?.state.phase !== 'held') return;
    const { run } = live.state;
    if (policy?.decision === 'deny') return this.#endUnstarted(live, forbidden(policy, run.command));
    live.state = { phase: 'checking', run };
    // It joins after any hold, so as to block nobody while held, and before its requirements, so as to keep its place.
    if (run.options.queue !== undefined) this.#queues.join(run.options.queue, live);
    const checked = this.#parts.checkRequirements(run);
    if (checked) void checked.then((missing) => this.#enqueue(live, missing));
    else this.#enqueue(live, undefined);
  }

  #enqueue(live: LiveRun, missing: Failure | undefined): void {
    if (live.state.phase !== 'checking') return;
    if (missing) return this.#endUnstarted(live, missing);
    live.state = { phase: 'queued', run: live.state.run };
    this.#admit(live);
  }

  /** Sends a run on to its slot, once its requirements are met and no run is ahead of it in its named queue. */
  #admit(live: LiveRun): void {
    if (live.state.phase !== 'queued' || this.#queues.isWaiting(live)) return;
    if (this.#outsideLimit.has(live)) inMicrotask(() => this.#start(live));
    else this.#slotsOf(live).add(live);
  }

  #slotsOf({ record }: LiveRun): Slots<LiveRun> {
    // A request that was refused may name any runner.
    const on = record?.stages.length ? record.options.on : undefined;
    if (!this.#slots.has(on)) this.#slots.set(on, new Slots(this.#parts.concurrency, (live) => this.#start(live)));
    return this.#slots.get(on)!;
  }

  #start(live: LiveRun): void {
    if (live.state.phase !== 'queued') return;
    const { run } = live.state;
    const { store, runners } = this.#parts;
    const runner = runners.get(run.options.on);
    const stopper = new AbortController();
    live.state = { phase: 'active', run, stopper };
    void execute({ live, run, stopper, store, runner }).then((result) => this.#finish(live, result));
  }

  #stop(id: string, reason: Failure, control: JobControl = { type: 'stop', force: false }): void {
    const live = this.#parts.runs.get(id);
    if (!live) return;
    if (!('stopper' in live.state)) return this.#endUnstarted(live, reason);
    abortWith(live.state.stopper, reason);
    live.control(control);
  }

  #endUnstarted(live: LiveRun, error: Failure): void {
    endWritables(live.options).catch(() => {});
    this.#finish(live, unstartedResult(live.id, live.record?.command ?? '', statusOf(error), error));
  }

  #finish(live: LiveRun, result: RunResult<unknown>): void {
    const run = live.record;
    live.state = run ? { phase: 'ended', run } : { phase: 'withdrawn' };
    this.#parts.runs.remove(live.id);
    this.#slotsOf(live).free(live);
    const next = this.#queues.leave(live);
    if (next) this.#admit(next);
    this.#announceEnd(result);
    live.result.resolve(result);
  }

  #announceEnd({ id, status, exitCode, signal, durationMs, error, pipeLeftOpen }: RunResult<unknown>): void {
    const notes = { ...(error && { error }), ...(pipeLeftOpen && { pipeLeftOpen }) };
    this.#parts.store.dispatch(runFinished({ id, status, exitCode, signal, durationMs, ...notes }));
  }
}
