import { messageOf, type Failure } from '../../../common/errors.js';
import { inMicrotask } from '../../async/microtask.js';
import { setRealImmediate, setRealTimeout } from '../../async/real-timers.js';
import { refuseJob, type Control, type Emit } from '../guarantees.js';
import type { Exit, Job, JobControl } from '../runner.js';
import { killOnHostExit } from '../tree/host-exit.js';
import { ProcessTree } from '../tree/process-tree.js';
import { stopTree, type Stopping } from '../tree/stop-tree.js';
import { forwardMessages, sendMessage, unsendable } from './messages.js';
import { readOutput, type OutputReader } from './read-output.js';
import { relay } from './relay.js';
import { hasExited, letGo, spawnStages, type Child, type Spawn } from './spawn-stages.js';

/** How long a finished command's pipes may stay open before we take it that a daemon holds them. */
const PIPE_GRACE_MS = 100;

/** `onReaped` hears of each stage of a pipeline as it exits, which may be long before the job ends. */
export function runJob(job: Job, emit: Emit, spawn: Spawn, onReaped?: (pid: number) => void): Control {
  const children: Child[] = [];
  const tree = new ProcessTree(() => children.map((child) => ({ pid: child.pid, reaped: hasExited(child) })));
  // Before the spawn, so that no signal finds a child unguarded.
  const unguard = job.detached ? () => {} : killOnHostExit(tree, job.killSignal);

  const failure = spawnStages(job, children, spawn);
  if (failure) {
    const killed = children.length > 0 ? stopTree(tree, 'SIGKILL', false).gone : Promise.resolve();
    const cleanUp = killed.then(() => {
      children.forEach(letGo);
      unguard();
      return failure;
    });
    return refuseJob(cleanUp, emit);
  }

  if (onReaped && children.length > 1) for (const child of children) child.on('exit', () => onReaped(child.pid));
  const running = new RunningJob(job, children, tree, emit, unguard);
  return (control) => running.control(control);
}

/** Follows a job's processes from `started` to `ended`. */
class RunningJob {
  readonly #first: Child;
  readonly #last: Child;
  readonly #output: OutputReader;
  readonly #broken = new Set<Child>();
  #open: number;
  #answered = Promise.resolve();
  #stopping?: Stopping;
  #treeGone = false;
  #cancelGrace?: () => void;
  #failure?: Failure;
  #ended = false;

  constructor(
    private readonly job: Job,
    private readonly children: Child[],
    private readonly tree: ProcessTree,
    private readonly emit: Emit,
    private readonly unguard: () => void,
  ) {
    this.#first = children[0]!;
    this.#last = children.at(-1)!;
    this.#open = children.length;
    this.#output = readOutput(children, emit, (failure) => this.#fail(failure));
    if (job.ipc) forwardMessages(this.#last, emit);

    children.forEach((child, index) => {
      const next = children[index + 1];
      if (next?.stdin) relay(child, next, () => this.#broken.add(child));
      child.on('exit', () => this.#settle());
      child.on('close', () => {
        this.#open--;
        this.#settle();
      });
    });
    inMicrotask(() => emit({ type: 'started', pids: children.map(({ pid }) => pid) }));
  }

  control(control: JobControl): void {
    switch (control.type) {
      case 'write':
        return this.#write(control.bytes);
      case 'endInput':
        return void this.#first.stdin?.end();
      case 'consumed':
        return this.#output.consumed(control.bytes);
      case 'message':
        return this.#send(control.value);
      case 'signal':
        return this.#signal(control.signal);
      case 'stop':
        return this.#stop(control.force);
      case 'abandon':
        if (this.job.detached && !this.#stopping) inMicrotask(() => this.#end());
    }
  }

  #write(bytes: Uint8Array): void {
    const { stdin } = this.#first;
    const accepted = new Promise<boolean>((resolve) => {
      if (stdin?.writable) stdin.write(bytes, (error) => resolve(!error && !stdin.destroyed));
      else resolve(false);
    });
    // A refusal must not overtake the answers to earlier writes.
    this.#answered = this.#answered.then(async () => this.emit({ type: 'written', open: await accepted }));
  }

  #send(value: unknown): void {
    try {
      sendMessage(this.#last, value);
    } catch (error) {
      this.#fail(unsendable(error));
    }
  }

  #signal(signal: string | number): void {
    try {
      for (const child of this.children) child.kill(signal as NodeJS.Signals | number);
    } catch (error) {
      this.#fail({ code: 'BAD_INPUT', message: `Cannot send the signal ${signal}. ${messageOf(error)}` });
    }
  }

  #fail(failure: Failure): void {
    if (this.#ended) return;
    this.#failure ??= failure;
    this.#stop(false);
  }

  #stop(force: boolean): void {
    if (!this.#stopping) {
      this.#stopping = stopTree(this.tree, this.job.killSignal, this.job.forceKillAfterDelay);
      void this.#stopping.gone.then((leftRunning) => {
        this.#treeGone = true;
        // A process that could not be stopped may never exit.
        if (leftRunning && !this.#ended) this.#end(leftRunning);
        else this.#settle();
      });
    }
    if (force) this.#stopping.force();
  }

  #settle(graceOver = false): void {
    if (this.#ended || !this.children.every(hasExited) || (this.#stopping && !this.#treeGone)) return;
    if (this.#open === 0 || graceOver) return this.#end();
    this.#output.drain();
    // A busy host may reach the timer without having read the pipes, so one more poll phase follows it.
    this.#cancelGrace ??= setRealTimeout(() => {
      this.#cancelGrace = undefined;
      setRealImmediate(() => this.#settle(true));
    }, PIPE_GRACE_MS);
  }

  #end(leftRunning?: string): void {
    this.#ended = true;
    this.#cancelGrace?.();
    this.unguard();
    if (this.#open > 0) this.children.forEach(letGo);

    const exits = this.children.map((child): Exit => ({
      exitCode: child.exitCode,
      signal: child.signalCode,
      ...(this.#broken.has(child) && { brokenPipe: true }),
    }));
    this.emit({
      type: 'ended',
      exits,
      ...(this.#failure && { error: this.#failure }),
      ...(leftRunning && { leftRunning }),
    });
  }
}
