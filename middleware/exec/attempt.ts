import { toFailure, type Failure } from '../../common/errors.js';
import { runResized } from '../../reducers/runs/actions.js';
import type { Run } from '../../reducers/runs/run.js';
import { defer } from '../async/deferred.js';
import { GracePeriod } from '../async/grace-period.js';
import type { LiveRun } from '../live/live-run.js';
import type { Control } from '../runner/guarantees.js';
import { OUTPUT_WINDOW, type Exit, type Runner, type RunnerEvent } from '../runner/runner.js';
import type { StoreLink } from '../store/store-link.js';
import { IdleWatch } from './idle-watch.js';
import { openInput } from './input/input.js';
import { describeJob } from './job.js';
import { openOutput } from './output/output.js';
import { routeStdio } from './stdio.js';
import { checkTerminalOptions, NO_TERMINAL } from './terminal.js';
import { TimeLimit } from './time-limit.js';

/** A run that has its slot, and what it needs to be executed. */
export interface Execution {
  live: LiveRun;
  run: Run;
  /** Aborts when the run is stopped from outside. */
  stopper: AbortController;
  store: StoreLink;
  runner: Runner;
}

export interface Attempt {
  exits: Exit[];
  /** Why it was cut short, or never began. */
  error?: Failure;
  /** Why processes may have outlived a stop. */
  leftRunning?: string;
  pipeLeftOpen?: true;
  /** How long it waited for a worker, if its runner has workers. */
  waitedMs?: number;
}

/** Gives a run to the runner once, and sees its input and output through. Throws if it cannot get that far. */
export async function attempt(
  { live, run, stopper, store, runner }: Execution,
  onStart: (pids: number[]) => void,
): Promise<Attempt> {
  if (run.terminal) checkTerminalOptions(run, live.options);
  const routes = routeStdio(run.options, live.options, runner.remote);
  const job = describeJob(run, live.options, routes, run.terminal && (live.resizedTo ?? run.terminal), runner.remote);
  const grace = new GracePeriod(stopper.signal);
  let failure: Failure | undefined;
  const fail = (reason: Failure): void => {
    failure ??= reason;
    live.control({ type: 'stop', force: false });
    grace.start();
  };

  const idle = new IdleWatch(run.options, routes, fail);
  const input = job.stdin === 'pipe' ? await openInput(live, run, routes.stdin) : undefined;
  const output = await openOutput({ live, run, routes, store, fail }).catch((thrown) => {
    input?.close();
    throw thrown;
  });

  const ended = defer<Attempt>();
  let control: Control;
  const acknowledge = createAcknowledger((bytes) => control({ type: 'consumed', bytes }));
  const onEvent = (event: RunnerEvent): void => {
    switch (event.type) {
      case 'waiting':
        return limit.pause();
      case 'started':
        limit.resume();
        idle.start();
        if (job.pty && !event.pty) fail(NO_TERMINAL);
        return onStart(event.pids);
      case 'output': {
        // An app's own runner may not know `mergeStderr`.
        const taken = output.write(job.mergeStderr ? 'stdout' : event.stream, event.bytes);
        idle.noteOutput(taken);
        return acknowledge(event.bytes.length, taken);
      }
      case 'written':
        return input?.written(event.open);
      case 'message':
        return live.mailbox.receive(event.value);
      case 'ended':
        limit.resume();
        idle.stop();
        live.state = { phase: 'active', run, stopper };
        return ended.resolve(event);
    }
  };

  const controlAndRecord: Control = (request) => {
    if (request.type !== 'resize') return control(request);
    control(request);
    output.flushToStore();
    store.dispatch(runResized({ id: run.id, columns: request.columns, rows: request.rows }));
  };

  const limit = new TimeLimit(run.options.timeout, fail);
  let outcome: Attempt;
  try {
    // Opening a file takes long enough for a cancel to come in between.
    if (stopper.signal.aborted) throw stopper.signal.reason;
    control = runner.start(job, onEvent);
    live.state = { phase: 'running', run, stopper, control: controlAndRecord };
    if (job.pty && live.resizedTo) live.control({ type: 'resize', ...live.resizedTo });
    if (job.ipc) sendFirstMessages(live, run);
    input?.feed(control).catch((thrown) => fail(toFailure(thrown, 'IO_ERROR')));
    outcome = await ended.promise;
    await output.drain(grace);
  } finally {
    input?.close();
    await output.close(grace);
    limit.stop();
  }
  return { ...outcome, error: failure ?? outcome.error, waitedMs: limit.waitedMs };
}

/** Tells the runner how much output has been dealt with, a quarter of its window at a time. */
function createAcknowledger(
  tell: (bytes: number) => void,
): (bytes: number, taken: Promise<unknown> | undefined) => void {
  let untold = 0;
  const count = (bytes: number): void => {
    untold += bytes;
    if (untold < OUTPUT_WINDOW / 4) return;
    tell(untold);
    untold = 0;
  };
  return (bytes, taken) => {
    if (taken) void taken.then(() => count(bytes));
    else count(bytes);
  };
}

function sendFirstMessages(live: LiveRun, { options }: Run): void {
  const first = live.options.ipcInput === undefined ? options.ipcInput : live.options.ipcInput;
  if (first !== undefined) live.control({ type: 'message', value: first });
  for (const value of live.mailbox.unsent.splice(0)) live.control({ type: 'message', value });
}
