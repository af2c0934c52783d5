import { connect } from 'node:net';
import { stripVTControlCharacters } from 'node:util';
import type { Failure } from '../../common/errors.js';
import type { OutputStream } from '../../reducers/runs/run.js';
import { taskReady } from '../../reducers/tasks/actions.js';
import { sleep } from '../async/abort.js';
import { setRealTimeout } from '../async/real-timers.js';
import { resultOf, type LiveTask, type WorkResult } from './live-task.js';

const DEFAULT_TIMEOUT = 60_000;
const PORT_INTERVAL = 50;
/** How much earlier output is searched with each new piece, for text that comes in parts. */
const LOOK_BACK = 4096;

/** Starts a service, reports it ready, and keeps it up until the scheduler stops it. */
export async function serve(task: LiveTask): Promise<WorkResult> {
  const { run, options = {}, ready, hold, timeout = DEFAULT_TIMEOUT } = task.definition;
  const { store, freeSlot } = task.services;
  if (typeof ready === 'number' && (await isListening(ready))) {
    const message = `Port ${ready} is in use already, so the service could not be told from what listens there.`;
    return resultOf({ code: 'TASK_FAILED', message }, false);
  }

  // Aborts when there is no more need to wait for readiness.
  const waiting = new AbortController();
  let seen = false;
  let late: Failure | undefined;
  const becomeReady = (): void => {
    if (waiting.signal.aborted || task.signal.aborted) return;
    waiting.abort();
    task.state = { phase: 'ready' };
    freeSlot(handle.id);
    store.dispatch(taskReady({ id: task.id }));
  };
  const sees = typeof ready === 'number' ? undefined : watchFor(ready!);
  const onOutput = (text: string, stream: OutputStream): void => {
    options.onOutput?.(text, stream);
    seen ||= sees?.(text, stream) === true;
  };
  const handle = task.run(run, { maxBuffer: 2 ** 20, ...options, ...(hold && { hold }), onOutput }, task.signal);

  const forget = store.react((action) => {
    // The service becomes ready only after the matching output is in the store, so that history shows the two in order.
    if (seen && action.type === 'RUN_OUTPUT' && action.payload.id === handle.id) becomeReady();
    // The clock starts with the process, not while the run is held or queued.
    if (action.type !== 'RUN_STARTED' || action.payload.id !== handle.id) return;
    if (typeof ready === 'number') void pollPort(ready, waiting.signal).then(becomeReady);
    if (timeout === 0) return;
    void sleep(timeout, waiting.signal).then(() => {
      if (waiting.signal.aborted) return;
      const sign = typeof ready === 'number' ? `listen on port ${ready}` : `print "${String(ready)}"`;
      late = { code: 'TIMEOUT', message: `The service did not ${sign} within ${timeout} ms.` };
      waiting.abort();
      handle.cancel();
    });
  });

  const { error, attempts } = await handle;
  forget();
  waiting.abort();
  const began = attempts > 0;
  const wasReady = task.state.phase === 'ready';
  if (late) return resultOf(late, began);
  if (wasReady && task.signal.aborted) return { status: 'succeeded' };
  if (error?.code === 'CANCELLED' || !began) return resultOf(error, began);
  const when = wasReady ? 'while it was still needed' : 'before it was ready';
  const message = `The service ended ${when}. ${error?.message ?? 'It exited with code 0.'}`;
  return resultOf({ code: error?.code ?? 'TASK_FAILED', message }, began);
}

function watchFor(sign: string | RegExp): (text: string, stream: OutputStream) => boolean {
  const recent = { stdout: '', stderr: '' };
  return (text, stream) => {
    recent[stream] = recent[stream].slice(-LOOK_BACK) + text;
    const plain = stripVTControlCharacters(recent[stream]);
    return typeof sign === 'string' ? plain.includes(sign) : plain.search(sign) >= 0;
  };
}

async function pollPort(port: number, signal: AbortSignal): Promise<void> {
  while (!signal.aborted && !(await isListening(port)))
    await new Promise<void>((resolve) => setRealTimeout(resolve, PORT_INTERVAL));
}

/** On either loopback address: `localhost` names only one of them on some systems. */
async function isListening(port: number): Promise<boolean> {
  const tries = ['127.0.0.1', '::1'].map(
    (host) =>
      new Promise<boolean>((resolve) => {
        const socket = connect({ host, port });
        socket.once('error', () => resolve(false)).once('connect', () => resolve(Boolean(socket.destroy())));
      }),
  );
  return (await Promise.all(tries)).includes(true);
}
