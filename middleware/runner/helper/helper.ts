import { CmduxError, messageOf, type Failure } from '../../../common/errors.js';
import { defer, type Deferred } from '../../async/deferred.js';
import { setRealTimeout } from '../../async/real-timers.js';
import type { Control, Emit } from '../guarantees.js';
import { unsendable } from '../local/messages.js';
import type { Job, JobStage } from '../runner.js';
import type { HelperProcess } from './helper-process.js';
import type { LostJob } from './kill-orphans.js';
import { batch, pack, unbatch, unpack, type Report, type Request } from './protocol.js';
import { Watchdog } from './watchdog.js';

/** How long we wait to hear that a helper which we killed has gone. */
const MAX_EXIT_WAIT_MS = 1000;

/** What differs between a helper on this machine and one on another. */
export interface HelperSite {
  hello: Request & { type: 'hello' };
  /** How many milliseconds it may be silent. It is urgent while someone waits for a job to stop. */
  maxSilence(isUrgent: boolean): number;
  /** The helper has read its script, or never will. */
  onLoaded?(): void;
  /** Kills what a lost helper left, if the host can reach it. Resolves to the reason, if some may be left. */
  killOrphans?(lost: LostJob[]): Promise<string | undefined>;
  /** Reports Ctrl-Z in the host until the returned function is called. */
  relaySuspend?(listener: (isSuspended: boolean) => void): () => void;
  explainLoss(reason: string): string;
}

interface RemoteJob extends LostJob {
  emit: Emit;
  failure?: Failure;
  isStopping?: boolean;
}

/** The host's side of one helper process. */
export class Helper {
  readonly #site: HelperSite;
  readonly #child: HelperProcess;
  readonly #jobs = new Map<number, RemoteJob>();
  readonly #searches = new Map<number, Deferred<boolean | Failure>>();
  readonly #post = batch<Request>((requests) => this.#send(requests));
  readonly #exit = defer<string>();
  readonly #exited = this.#exit.promise.then((reason) => this.#lose(reason));
  readonly #watchdog = new Watchdog({
    ping: () => this.#post({ type: 'ping' }),
    maxSilence: () => this.#site.maxSilence([...this.#jobs.values()].some(({ isStopping }) => isStopping)),
    onSilent: (milliseconds) => this.#giveUp(`it did not answer for ${milliseconds / 1000} s, and was killed`),
  });
  #nextKey = 0;
  #usable = true;
  #ready = false;
  /** Why we killed it. */
  #fault?: string;
  #endRelay?: () => void;

  constructor(child: HelperProcess, site: HelperSite) {
    this.#child = child;
    this.#site = site;
    child.keepAlive?.(false);
    child.onMessage((message) => unbatch<Report>(message).forEach((report) => this.#receive(report)));
    child.onExit((reason) => this.#exit.resolve(reason));
    this.#post(site.hello);
  }

  get usable(): boolean {
    return this.#usable;
  }

  get ready(): boolean {
    return this.#ready;
  }

  get load(): number {
    return this.#jobs.size + this.#searches.size;
  }

  start(job: Job, emit: Emit): Control {
    const key = this.#nextKey++;
    const remote: RemoteJob = { job, emit, sentAt: Date.now() };
    this.#beginWork();
    this.#jobs.set(key, remote);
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

  /** Whether the helper finds a program. Rejects if the helper is lost. */
  async hasProgram(program: string, stage: JobStage): Promise<boolean> {
    const key = this.#nextKey++;
    const search = defer<boolean | Failure>();
    this.#beginWork();
    this.#searches.set(key, search);
    this.#post({ type: 'find', key, program, stage });
    const found = await search.promise;
    if (typeof found !== 'boolean') throw new CmduxError(found);
    return found;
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

  #beginWork(): void {
    if (this.load === 0) this.#child.keepAlive?.(true);
    this.#watchdog.start();
    // Not batched, since the host stops before its next turn.
    this.#endRelay ??= this.#site.relaySuspend?.((isSuspended) => this.#send([{ type: 'suspend', isSuspended }]));
  }

  #endWork(): void {
    if (this.load > 0) return;
    this.#stopWatching();
    if (this.#usable) this.#child.keepAlive?.(false);
  }

  #stopWatching(): void {
    this.#watchdog.stop();
    this.#endRelay?.();
    this.#endRelay = undefined;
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
    if (report === 'ready') return this.#site.onLoaded?.();
    if ('found' in report) {
      this.#searches.get(report.key)?.resolve(report.found);
      this.#searches.delete(report.key);
      return this.#endWork();
    }
    const remote = this.#jobs.get(report.key);
    if (!remote) return;
    if ('reaped' in report) return remote.roots?.forEach((root) => (root.reaped ||= root.pid === report.reaped));
    const { key, event } = report;
    if (event.type === 'started') remote.roots = event.pids.map((pid) => ({ pid, reaped: false }));
    if (event.type !== 'ended') return remote.emit(unpack(event));

    this.#jobs.delete(key);
    this.#endWork();
    remote.emit(remote.failure ? { ...event, error: remote.failure } : event);
  }

  async #lose(reason: string): Promise<void> {
    this.#usable = false;
    this.#stopWatching();
    this.#child.keepAlive?.(false);
    this.#site.onLoaded?.();
    const lost = [...this.#jobs.values()];
    this.#jobs.clear();
    const leftRunning = await this.#site.killOrphans?.(lost.filter(({ job }) => !job.detached));

    const error: Failure = { code: 'RUNNER_LOST', message: this.#site.explainLoss(this.#fault ?? reason) };
    for (const search of this.#searches.values()) search.resolve(error);
    this.#searches.clear();
    for (const { emit } of lost) emit({ type: 'ended', exits: [], error, ...(leftRunning && { leftRunning }) });
  }
}
