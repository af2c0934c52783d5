import { messageOf, type Failure } from '../../../common/errors.js';
import { defer } from '../../async/deferred.js';
import { setRealTimeout } from '../../async/real-timers.js';
import type { Control, Emit } from '../guarantees.js';
import { unsendable } from '../local/messages.js';
import type { Job } from '../runner.js';
import { findAppFiles } from '../terminal/node-pty.js';
import type { Root } from '../tree/process-tree.js';
import type { HelperProcess } from './helper-process.js';
import type { HelperScript } from './helper-script.js';
import { killOrphans } from './kill-orphans.js';
import { batch, pack, unbatch, unpack, type Report, type Request } from './protocol.js';
import { Watchdog } from './watchdog.js';

/** How long we wait to hear that a helper which we killed has gone. */
const MAX_EXIT_WAIT_MS = 1000;

interface RemoteJob {
  job: Job;
  emit: Emit;
  sentAt: number;
  roots?: Root[];
  failure?: Failure;
  isStopping?: boolean;
}

/** The host's side of one helper process. */
export class Helper {
  readonly #script: HelperScript;
  readonly #child: HelperProcess;
  readonly #jobs = new Map<number, RemoteJob>();
  readonly #post = batch<Request>((requests) => this.#send(requests));
  readonly #exit = defer<string>();
  readonly #exited = this.#exit.promise.then((reason) => this.#lose(reason));
  readonly #watchdog = new Watchdog({
    ping: () => this.#post({ type: 'ping' }),
    isUrgent: () => [...this.#jobs.values()].some(({ isStopping }) => isStopping),
    onSilent: (milliseconds) => this.#giveUp(`it did not answer for ${milliseconds / 1000} s, and was killed`),
  });
  #nextKey = 0;
  #usable = true;
  #ready = false;
  /** Why we killed it. */
  #fault?: string;

  constructor(script: HelperScript, launch: (file: string) => HelperProcess) {
    this.#script = script;
    try {
      this.#child = launch(script.file);
    } catch (thrown) {
      script.release();
      throw thrown;
    }
    const child = this.#child;
    child.keepAlive?.(false);
    child.onMessage((message) => unbatch<Report>(message).forEach((report) => this.#receive(report)));
    child.onExit((reason) => this.#exit.resolve(reason));
    this.#post({ type: 'hello', hostPid: process.pid, appFiles: findAppFiles() });
  }

  get usable(): boolean {
    return this.#usable;
  }

  get ready(): boolean {
    return this.#ready;
  }

  get load(): number {
    return this.#jobs.size;
  }

  start(job: Job, emit: Emit): Control {
    const key = this.#nextKey++;
    const remote: RemoteJob = { job, emit, sentAt: Date.now() };
    if (this.#jobs.size === 0) this.#child.keepAlive?.(true);
    this.#jobs.set(key, remote);
    this.#watchdog.start();
    this.#post({ type: 'start', key, job });

    return (control) => {
      remote.isStopping ||= ['stop', 'abandon', 'signal'].includes(control.type);
      try {
        this.#post({ type: 'control', key, control: pack(control) });
      } catch (error) {
        remote.failure ??= unsendable(error);
        this.#post({ type: 'control', key, control: { type: 'stop', force: false } });
      }
    };
  }

  close(): Promise<void> {
    if (this.#usable) {
      this.#usable = false;
      this.#child.keepAlive?.(true);
      const cancel = setRealTimeout(() => this.#exit.resolve('it was killed'), MAX_EXIT_WAIT_MS);
      void this.#exit.promise.then(cancel);
      this.#child.kill();
    }
    return this.#exited;
  }

  #send(requests: Request[]): void {
    if (!this.#usable) return;
    try {
      this.#child.send(requests);
    } catch (error) {
      this.#giveUp(messageOf(error));
    }
  }

  #giveUp(fault: string): void {
    this.#fault ??= fault;
    void this.close();
  }

  #receive(report: Report): void {
    this.#ready = true;
    this.#watchdog.heard();
    if (report === 'pong') return;
    if (report === 'ready') return this.#script.release();
    const remote = this.#jobs.get(report.key);
    if (!remote) return;
    if ('reaped' in report) return remote.roots?.forEach((root) => (root.reaped ||= root.pid === report.reaped));
    const { key, event } = report;
    if (event.type === 'started') remote.roots = event.pids.map((pid) => ({ pid, reaped: false }));
    if (event.type !== 'ended') return remote.emit(unpack(event));

    this.#jobs.delete(key);
    if (this.#jobs.size === 0) this.#watchdog.stop();
    if (this.#jobs.size === 0 && this.#usable) this.#child.keepAlive?.(false);
    remote.emit(remote.failure ? { ...event, error: remote.failure } : event);
  }

  async #lose(reason: string): Promise<void> {
    this.#usable = false;
    this.#watchdog.stop();
    this.#child.keepAlive?.(false);
    this.#script.release();
    const lost = [...this.#jobs.values()];
    this.#jobs.clear();
    const leftRunning = await killOrphans(lost.filter(({ job }) => !job.detached));

    const message = `The helper process ended (${this.#fault ?? reason}). The next run starts a new one.`;
    const error: Failure = { code: 'RUNNER_LOST', message };
    for (const { emit } of lost) emit({ type: 'ended', exits: [], error, ...(leftRunning && { leftRunning }) });
  }
}
