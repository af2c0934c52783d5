import { connect } from 'node:net';
import { stripVTControlCharacters } from 'node:util';
import type { OutputStream } from '../../reducers/runs/run.js';
import type { Failure } from '../../common/errors.js';
import type { Ending, Performance } from './live-task.js';
import { Stopper } from './stopper.js';

const DEFAULT_TIMEOUT = 60_000;
const PORT_INTERVAL = 50;
/** How much earlier output is searched with each new piece, for text that comes in parts. */
const LOOK_BACK = 4096;

/** Starts a service, reports it ready, and keeps it up until the scheduler stops it. */
export async function serve(task: Performance): Promise<Ending> {
  const { run, options = {}, ready, hold, timeout = DEFAULT_TIMEOUT } = task.definition;
  const { store, freeSlot } = task.services;
  if (typeof ready === 'number' && (await isListening(ready))) {
    return failed(`Port ${ready} is in use already, so the service could not be told from what listens there.`);
  }

  const waiting = new Stopper();
  let seen = false;
  let late: Failure | undefined;
  const becomeReady = (): void => {
    if (waiting.reason || task.stopper.reason) return;
    waiting.stop({ code: 'CANCELLED', message: 'It is ready.' });
    task.wasReady = true;
    freeSlot(handle.id);
    store.dispatch({ type: 'TASK_READY', payload: { id: task.id } });
  };
  const sees = typeof ready === 'number' ? undefined : watchFor(ready!);
  const onOutput = (text: string, stream: OutputStream): void => {
    options.onOutput?.(text, stream);
    seen ||= sees?.(text, stream) === true;
  };
  const handle = task.run(run, { maxBuffer: 2 ** 20, ...options, ...(hold && { hold }), onOutput }, task.stopper);

  const forget = store.react((action) => {
    // Ready once the text is in the store, so that history shows the cause before its effect.
    if (seen && action.type === 'RUN_OUTPUT' && action.payload.id === handle.id) becomeReady();
    // The clock starts with the process, not while the run is held or queued.
    if (action.type !== 'RUN_STARTED' || action.payload.id !== handle.id) return;
    if (typeof ready === 'number') void pollPort(ready, waiting).then(becomeReady);
    if (timeout === 0) return;
    void waiting.pause(timeout).then(() => {
      if (waiting.reason) return;
      const sign = typeof ready === 'number' ? `listen on port ${ready}` : `print "${String(ready)}"`;
      waiting.stop((late = { code: 'TIMEOUT', message: `The service did not ${sign} within ${timeout} ms.` }));
      handle.cancel();
    });
  });

  const { error, attempts } = await handle;
  forget();
  waiting.stop({ code: 'CANCELLED', message: 'It has ended.' });
  task.began ||= attempts > 0;
  if (late) return { error: late };
  if (task.wasReady && task.stopper.reason) return undefined;
  if (error?.code === 'CANCELLED' || attempts === 0) return error && { error };
  const when = task.wasReady ? 'while it was still needed' : 'before it was ready';
  return failed(`The service ended ${when}. ${error?.message ?? 'It exited with code 0.'}`, error?.code);
}

function watchFor(sign: string | RegExp): (text: string, stream: OutputStream) => boolean {
  const recent = { stdout: '', stderr: '' };
  return (text, stream) => {
    recent[stream] = recent[stream].slice(-LOOK_BACK) + text;
    const plain = stripVTControlCharacters(recent[stream]);
    return typeof sign === 'string' ? plain.includes(sign) : plain.search(sign) >= 0;
  };
}

async function pollPort(port: number, waiting: Stopper): Promise<void> {
  while (!waiting.reason && !(await isListening(port))) await waiting.pause(PORT_INTERVAL);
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

function failed(message: string, code: Failure['code'] = 'TASK_FAILED'): Ending {
  return { error: { code, message } };
}
