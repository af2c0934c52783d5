import type { Failure } from '../../../common/errors.js';
import type { OutputStream } from '../../../reducers/runs/run.js';
import { taskReady, taskRestarting } from '../../../reducers/tasks/actions.js';
import { sleep } from '../../async/abort.js';
import type { LiveRunOptions } from '../../live/live-options.js';
import type { LiveTask } from '../live-task.js';
import { explainFarReadiness } from './far-readiness.js';
import { createReadySign } from './ready-sign.js';

const DEFAULT_TIMEOUT = 60_000;

/** How one run of a service ended. */
interface ServiceEnd {
  error: Failure;
  hasStarted: boolean;
  /** How long it had been ready, if it ever was. */
  readyMs?: number;
  isRestartRequested?: boolean;
}

/** Runs a service's command once, and reports it ready. Resolves when the command has ended. */
export async function runService(task: LiveTask, options: LiveRunOptions): Promise<ServiceEnd> {
  const { run, ready, hold, timeout = DEFAULT_TIMEOUT } = task.definition;
  const { store, freeSlot } = task.services;
  const refusal = explainFarReadiness(store.state, task.definition);
  if (refusal) return { error: { code: 'BAD_INPUT', message: refusal }, hasStarted: false };
  const sign = createReadySign(ready!);
  const conflict = sign.findConflict && (await sign.findConflict());
  if (conflict) return { error: { code: 'TASK_FAILED', message: conflict }, hasStarted: false };

  // Aborts when there is no more need to wait for readiness.
  const waiting = new AbortController();
  let hasPrintedSign = false;
  let hasStarted = false;
  let isRestartRequested = false;
  let readyAt: number | undefined;
  let late: Failure | undefined;

  const onOutput = (text: string, stream: OutputStream): void => {
    options.onOutput?.(text, stream);
    hasPrintedSign ||= sign.isIn?.(text, stream) === true;
  };
  const isRestart = task.state.phase === 'ready';
  const own = { ...options, ...(hold && !isRestart && { hold }), onOutput };
  const handle = task.run(run, own, task.signal, { service: true });
  // The tasks that need the service may have taken every slot by now.
  if (isRestart) freeSlot(handle.id);

  const becomeReady = (): void => {
    if (waiting.signal.aborted || task.signal.aborted) return;
    waiting.abort();
    readyAt = performance.now();
    task.state = { phase: 'ready' };
    freeSlot(handle.id);
    store.dispatch(taskReady({ id: task.id }));
  };
  const stop = (): void => {
    waiting.abort();
    handle.cancel();
  };
  const expire = (): void => {
    if (waiting.signal.aborted) return;
    late = { code: 'TIMEOUT', message: sign.explainTimeout(timeout) };
    stop();
  };

  const stopReacting = store.react((action) => {
    // The service becomes ready only after the matching output is in the store, so that history shows the two in order.
    if (hasPrintedSign && action.type === 'RUN_OUTPUT' && action.payload.id === handle.id) becomeReady();
    // The clock starts with the process, not while the run is held or queued.
    if (action.type !== 'RUN_STARTED' || action.payload.id !== handle.id || hasStarted) return;
    hasStarted = true;
    void sign.poll?.(waiting.signal).then(becomeReady);
    if (timeout > 0) void sleep(timeout, waiting.signal).then(expire);
  });
  const stopListening = onRestartRequest(task, () => {
    // In the first two cases a new process is on its way already.
    if (!hasStarted || isRestartRequested || task.signal.aborted) return;
    isRestartRequested = true;
    store.dispatch(taskRestarting({ id: task.id, delay: 0 }));
    stop();
  });

  const { error, attempts } = await handle;
  stopReacting();
  stopListening();
  waiting.abort();
  return {
    error: late ?? explainEnd(error, attempts > 0, readyAt !== undefined),
    hasStarted: attempts > 0,
    readyMs: readyAt === undefined ? undefined : performance.now() - readyAt,
    isRestartRequested,
  };
}

/** Returns the function that stops listening. */
export function onRestartRequest({ id, services }: LiveTask, listener: () => void): () => void {
  return services.store.react((action) => {
    if (action.type === 'RESTART_TASK' && action.payload.id === id) listener();
  });
}

function explainEnd(error: Failure | undefined, hasStarted: boolean, wasReady: boolean): Failure {
  if (error && (error.code === 'CANCELLED' || !hasStarted)) return error;
  const when = wasReady ? 'while it was still needed' : 'before it was ready';
  const message = `The service ended ${when}. ${error?.message ?? 'It exited with code 0.'}`;
  return { code: error?.code ?? 'TASK_FAILED', message };
}
