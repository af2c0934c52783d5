import { availableParallelism } from 'node:os';
import type { Failure } from '../../../../common/errors.js';
import { parseOrThrow } from '../../../../common/validation/check.js';
import { defer } from '../../../async/deferred.js';
import { inMicrotask } from '../../../async/microtask.js';
import { setRealTimeout } from '../../../async/real-timers.js';
import { helperRunner } from '../../helper/helper-runner.js';
import { RECONNECT_MS } from '../options.js';
import { createAdmit } from './admit-job.js';
import { workerOptionsSchema, type WorkerOptions } from './options.js';
import { WorkerSession, type SessionSettings } from './worker-session.js';

/**
 * A worker that takes commands from a queue.
 *
 * @example
 * process.once('SIGTERM', () => void worker.close());
 */
export interface QueueWorker {
  /** Takes no more commands, and resolves when those that run have ended. With `force`, they get `SIGKILL`. */
  close(options?: { force?: boolean }): Promise<void>;
}

/**
 * Runs the commands that a `queueRunner` puts on a queue, as far as its own policy allows them. Rejects if Redis cannot
 * be reached. After that it reconnects for as long as it takes.
 *
 * @example
 * const worker = await startWorker({ connection: 'redis://127.0.0.1', queue: 'commands', policy: { allow: ['make test'] } });
 */
export async function startWorker(options: WorkerOptions): Promise<QueueWorker> {
  const { policy, access, onError, ...given } = parseOrThrow(workerOptionsSchema, options, 'options');
  const settings: SessionSettings = {
    ...given,
    concurrency: given.concurrency ?? availableParallelism(),
    runner: given.runner ?? helperRunner(),
    admit: createAdmit(policy, access),
    // What the app's function throws must not leave a job half handled.
    report: (failure: Failure) => inMicrotask(() => onError?.(failure)),
  };
  return new ReconnectingWorker(await WorkerSession.open(settings), settings);
}

class ReconnectingWorker implements QueueWorker {
  readonly #settings: SessionSettings;
  readonly #closing = defer();
  readonly #closed: Promise<void>;
  #session: WorkerSession;
  #isClosing = false;
  #isForced = false;

  constructor(session: WorkerSession, settings: SessionSettings) {
    this.#session = session;
    this.#settings = settings;
    this.#closed = this.#work();
  }

  close = ({ force = false } = {}): Promise<void> => {
    this.#isClosing = true;
    this.#closing.resolve();
    this.#isForced ||= force;
    if (force) this.#session.kill();
    return this.#closed;
  };

  async #work(): Promise<void> {
    while (!this.#isClosing) {
      const failure = await Promise.race([this.#session.ended, this.#closing.promise]);
      if (!failure) break;
      this.#settings.report({ ...failure, message: `${failure.message} Reconnecting.` });
      await this.#reconnect();
    }
    await this.#session.drain();
    await this.#settings.runner.close();
  }

  async #reconnect(): Promise<void> {
    const lost = this.#session;
    while (this.#session === lost && !this.#isClosing) {
      await new Promise<void>((resolve) => setRealTimeout(resolve, RECONNECT_MS));
      if (!this.#isClosing) this.#session = await WorkerSession.open(this.#settings).catch(() => lost);
    }
    // A session takes tickets while it opens, and a forced close in that time reached only the lost one.
    if (this.#isForced) this.#session.kill();
  }
}
