import type { Run } from '../../reducers/runs/run.js';
import { CmduxError, toFailure, type Failure } from '../../common/errors.js';
import { defer } from '../async/deferred.js';
import { Patience } from '../async/grace-period.js';
import { OUTPUT_WINDOW, type Exit, type JobControl, type Runner, type RunnerEvent } from '../runner/runner.js';
import type { StoreLink } from '../store/store-link.js';
import { openInput } from './input/input.js';
import { describeJob } from './job.js';
import { Mailbox } from '../live/mailbox.js';
import { openOutput } from './output/output.js';
import { routeStdio } from './stdio.js';
import type { Ticket } from '../live/live-run.js';

export interface Attempt {
  exits: Exit[];
  /** Why it was cut short, or never began. */
  error?: Failure;
}

/** Gives a run to the runner once, and sees its input and output through. Throws if it cannot get that far. */
export async function attempt(
  ticket: Ticket,
  run: Run,
  { store, runner }: { store: StoreLink; runner: Runner },
): Promise<Attempt> {
  const routes = routeStdio(run.options, ticket.live);
  const job = describeJob(run, ticket.live, routes);
  const patience = new Patience();
  let failure: Failure | undefined;
  const stop = (control: JobControl): void => {
    ticket.control?.(control);
    patience.runOut();
  };
  const fail = (reason: Failure): void => {
    failure ??= reason;
    stop({ type: 'stop', force: false });
  };

  const input = job.stdin === 'pipe' ? await openInput(ticket, run, routes.stdin) : undefined;
  const output = await openOutput({ ticket, run, routes, store, fail }).catch((thrown) => {
    input?.close();
    throw thrown;
  });

  const ended = defer<Attempt>();
  const acknowledge = acknowledger(ticket);
  const onEvent = (event: RunnerEvent): void => {
    switch (event.type) {
      case 'started':
        ticket.attempts++;
        return store.dispatch({ type: 'RUN_STARTED', payload: { id: run.id, pids: event.pids } });
      case 'output':
        return acknowledge(event.bytes.length, output.write(event.stream, event.bytes));
      case 'written':
        return input?.written(event.open);
      case 'message':
        return ticket.mailbox?.receive(event.value);
      case 'ended':
        ticket.control = undefined;
        return ended.resolve(event);
    }
  };

  const { timeout } = run.options;
  const timer = timeout ? setTimeout(fail, timeout, timedOut(run)) : undefined;
  let outcome: Attempt;
  try {
    // Opening a file takes long enough for a cancel to come in between.
    if (ticket.stopped) throw new CmduxError(ticket.stopped);
    const control = (ticket.control = runner.start(job, onEvent));
    ticket.onStop = stop;
    if (job.ipc) sendFirstMessages(ticket, run, control);
    input?.feed(control).catch((thrown) => fail(toFailure(thrown, 'IO_ERROR')));
    outcome = await ended.promise;
    await output.drain(patience);
  } finally {
    input?.close();
    await output.close(patience);
    clearTimeout(timer);
  }
  return { exits: outcome.exits, error: failure ?? outcome.error };
}

/** Tells the runner how much output has been dealt with, a quarter of its window at a time. */
function acknowledger(ticket: Ticket): (bytes: number, taken: Promise<unknown> | undefined) => void {
  let owed = 0;
  let control: Ticket['control'];
  const settle = (bytes: number): void => {
    if ((owed += bytes) < OUTPUT_WINDOW / 4) return;
    control?.({ type: 'consumed', bytes: owed });
    owed = 0;
  };
  return (bytes, taken) => {
    control ??= ticket.control;
    if (taken) void taken.then(() => settle(bytes));
    else settle(bytes);
  };
}

function sendFirstMessages(ticket: Ticket, { options }: Run, control: (control: JobControl) => void): void {
  const first = ticket.live.ipcInput === undefined ? options.ipcInput : ticket.live.ipcInput;
  if (first !== undefined) control({ type: 'message', value: first });
  for (const value of (ticket.mailbox ??= new Mailbox()).unsent.splice(0)) control({ type: 'message', value });
}

function timedOut({ options }: Run): Failure {
  return {
    code: 'TIMEOUT',
    message: `The command took over ${options.timeout} ms. Raise \`timeout\` if it needs longer.`,
  };
}
