import { closeSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { messageOf, type Failure } from '../../../common/errors.js';
import { inMicrotask } from '../../async/microtask.js';
import type { Emit } from '../guarantees.js';
import type { HostEnds } from '../pipes/job-pipes.js';
import { watchJoin } from '../pipes/watch-join.js';
import type { Exit, Job, JobControl } from '../runner.js';
import type { ProcessTree } from '../tree/process-tree.js';
import { stopTree, type Stopping } from '../tree/stop-tree.js';
import { awaitLateOutput } from './late-output.js';
import { forwardMessages, sendMessage, unsendable } from './messages.js';
import { readOutput, type OutputReader, type Source } from './read-output.js';
import { relay } from './relay.js';
import { dropOutput, hasExited, letGo, type Child } from './spawn-stages.js';

/** Follows a job's processes from `started` to `ended`. */
export class RunningJob {
  readonly #stdin: Writable | null;
  readonly #last: Child;
  readonly #sources: Source[];
  readonly #output: OutputReader;
  readonly #broken = new Set<Child>();
  readonly #unwatchJoins: (() => void)[] = [];
  /** How many children and sources have yet to close. */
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
    ends: HostEnds,
    private readonly tree: ProcessTree,
    private readonly emit: Emit,
    private readonly unguard: () => void,
  ) {
    this.#stdin = ends.stdin ?? children[0]!.stdin;
    this.#last = children.at(-1)!;
    this.#sources = sourcesOf(job, children, ends);
    this.#output = readOutput(this.#sources, emit, (failure) => this.#fail(failure));
    if (job.ipc) forwardMessages(this.#last, emit);

    children[0]!.on('exit', () => this.#stdin?.destroy());
    children.forEach((child, index) => {
      const next = children[index + 1];
      if (next) this.#join(child, next, ends.joins[index]);
      child.on('exit', () => this.#settle());
    });
    const closing = [...children, ...this.#sources.map(({ readable }) => readable)];
    this.#open = closing.length;
    for (const each of closing) {
      each.on('close', () => {
        this.#open--;
        this.#settle();
      });
    }
    inMicrotask(() => emit({ type: 'started', pids: children.map(({ pid }) => pid), ...(job.pty && { pty: true }) }));
  }

  control(control: JobControl): void {
    switch (control.type) {
      case 'write':
        return this.#write(control.bytes);
      case 'endInput':
        return void this.#stdin?.end();
      case 'resize':
        return this.#last.resize?.(control);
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

  #join(writer: Child, reader: Child, spare: number | undefined): void {
    const onBroken = (): void => void this.#broken.add(writer);
    if (reader.stdin) relay(writer, reader, onBroken);
    else if (spare === undefined) return;
    else if (this.job.detached) closeSync(spare);
    else this.#unwatchJoins.push(watchJoin(spare, writer, reader, onBroken));
  }

  #write(bytes: Uint8Array): void {
    const stdin = this.#stdin;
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
    if (this.job.stopLeftovers && !this.#stopping) return this.#stop(false);
    if (this.#open === 0 || graceOver) return this.#end();
    this.#cancelGrace ??= awaitLateOutput(
      this.#output,
      () => this.#stopping !== undefined,
      () => {
        this.#cancelGrace = undefined;
        this.#settle(true);
      },
    );
  }

  #end(leftRunning?: string): void {
    this.#ended = true;
    this.#cancelGrace?.();
    this.unguard();
    for (const unwatch of this.#unwatchJoins) unwatch();
    const pipeLeftOpen = this.#sources.some(({ readable }) => !readable.readableEnded && !readable.destroyed);
    if (this.#open > 0) {
      this.children.forEach(letGo);
      this.#stdin?.destroy();
      for (const { readable } of this.#sources) dropOutput(readable);
    }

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
      ...(pipeLeftOpen && { pipeLeftOpen }),
    });
  }
}

/** The last stage's stdout, and every stage's stderr. */
function sourcesOf(job: Job, children: Child[], ends: HostEnds): Source[] {
  const stdout = ends.stdout ?? children.at(-1)!.stdout;
  const stderrs = [ends.stderr, ...children.map(({ stderr }) => stderr)].filter((readable) => !!readable);
  const sources = stderrs.map((readable): Source => ({ readable, stream: job.mergeStderr ? 'stdout' : 'stderr' }));
  return stdout ? [{ readable: stdout, stream: 'stdout' }, ...sources] : sources;
}
