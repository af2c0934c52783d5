import { StringDecoder } from 'node:string_decoder';
import { badInput, excerpt, type Failure } from '../../common/errors.js';
import { defer } from '../../middleware/async/deferred.js';
import { Fifo } from '../../middleware/async/fifo.js';
import { setRealTimeout } from '../../middleware/async/real-timers.js';
import { BATCH_DELAY } from '../../middleware/exec/output/output-batcher.js';
import type { Emit } from '../../middleware/runner/guarantees.js';
import { OUTPUT_WINDOW, type Job, type JobControl, type RunnerEvent } from '../../middleware/runner/runner.js';
import { signalName } from '../../middleware/runner/signals.js';
import type { OutputStream } from '../../reducers/runs/run.js';
import { describeCall, type FakeCall } from './fake-call.js';

const CHUNK_BYTES = 64 * 1024;
/** An app may never close an open stdin. A reply then comes once nothing has been written for this long. */
const OPEN_STDIN_QUIET_MS = 50;

/** Above any system's limit, so that an app which signals a fake pid reaches no real process. */
let nextPid = 2 ** 30 + 1;

/** Plays a command's side of the runner contract. */
export class FakeProcess {
  readonly call: FakeCall;
  /** Aborts when the command has ended. */
  readonly #ended = new AbortController();
  readonly #job: Job;
  readonly #emit: Emit;
  readonly #inputDecoder = new StringDecoder();
  readonly #inputEnded = defer();
  /** Output that waits for the engine to consume what came before. */
  readonly #backlog = new Fifo<{ event: Extract<RunnerEvent, { type: 'output' }>; onEmitted?: () => void }>();
  #unconsumed = 0;
  #hasStarted = false;

  constructor(job: Job, emit: Emit) {
    this.#job = job;
    this.#emit = emit;
    this.call = Object.defineProperties(describeCall(job), {
      // Not enumerable, so that a test can compare or snapshot the rest.
      print: { value: (data: string | Uint8Array, stream?: OutputStream) => this.#printToStore(data, stream) },
      sendMessage: { value: (value: unknown) => this.#ifRunning(() => emit({ type: 'message', value })) },
      exit: { value: (how: number | string = 0) => this.exit(how) },
    }) as FakeCall;
  }

  get signal(): AbortSignal {
    return this.#ended.signal;
  }

  start(): void {
    if (this.#hasStarted) return;
    this.#hasStarted = true;
    this.#emit({ type: 'started', pids: this.#job.stages.map(() => nextPid++), ...(this.#job.pty && { pty: true }) });
  }

  /** Resolves when the command has had its input, so that `call.input` is whole before the run ends. */
  async readInput(): Promise<void> {
    if (this.#job.stdin !== 'pipe') return;
    if (!this.#job.openStdin) return this.#inputEnded.promise;
    for (let seen: string | undefined; seen !== this.call.input;) {
      seen = this.call.input;
      await new Promise<void>((resolve) => {
        const cancel = setRealTimeout(resolve, OPEN_STDIN_QUIET_MS);
        void this.#inputEnded.promise.then(() => resolve(cancel()));
      });
    }
  }

  print(data: string | Uint8Array, printedTo: OutputStream, onEmitted?: () => void): void {
    const stream = this.#job.mergeStderr ? 'stdout' : printedTo;
    const bytes = this.#job[stream] === 'pipe' ? Buffer.from(data) : Buffer.alloc(0);
    if (bytes.length === 0) return onEmitted?.();
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
      const event = { type: 'output' as const, stream, bytes: bytes.subarray(start, start + CHUNK_BYTES) };
      this.#backlog.push({ event, onEmitted: start + CHUNK_BYTES >= bytes.length ? onEmitted : undefined });
    }
    this.#emitBacklog();
  }

  /** Earlier stages of a pipeline succeed, unless a signal ends them all. */
  exit(how: number | string): void {
    const { stages } = this.#job;
    const exits = stages.map((_, index) =>
      typeof how === 'string'
        ? { exitCode: null, signal: how }
        : { exitCode: index === stages.length - 1 ? how : 0, signal: null },
    );
    this.start();
    this.#end({ type: 'ended', exits });
  }

  fail(error: Failure): void {
    this.#end({ type: 'ended', exits: [], error });
  }

  control(control: JobControl): void {
    switch (control.type) {
      case 'write':
        this.call.input += this.#inputDecoder.write(control.bytes);
        return this.#emit({ type: 'written', open: true });
      case 'endInput':
        this.call.input += this.#inputDecoder.end();
        return this.#inputEnded.resolve();
      case 'resize':
        return void (this.call.pty = { columns: control.columns, rows: control.rows });
      case 'consumed':
        this.#unconsumed -= control.bytes;
        return this.#emitBacklog();
      case 'message':
        return void this.call.messages.push(control.value);
      case 'signal':
        return this.#dieOf(control.signal);
      case 'stop':
        return this.#dieOf(control.force ? 'SIGKILL' : this.#job.killSignal);
      case 'abandon':
        return this.#end({ type: 'ended', exits: this.#job.stages.map(() => ({ exitCode: null, signal: null })) });
    }
  }

  #dieOf(signal: string | number): void {
    this.call.signals.push(signal);
    this.exit(signalName(signal));
  }

  #printToStore(data: string | Uint8Array, stream: OutputStream = 'stdout'): Promise<void> {
    // The engine's batch timer is set first, and so fires first.
    return new Promise((resolve) =>
      this.#ifRunning(() => this.print(data, stream, () => setRealTimeout(resolve, BATCH_DELAY))),
    );
  }

  #ifRunning(act: () => void): void {
    if (this.signal.aborted)
      throw badInput(`The fake \`${excerpt(this.call.command)}\` has ended. Give it \`keepRunning: true\`.`);
    this.start();
    act();
  }

  #emitBacklog(): void {
    while (this.#backlog.size > 0 && (this.#unconsumed < OUTPUT_WINDOW || this.signal.aborted)) {
      const { event, onEmitted } = this.#backlog.shift()!;
      this.#unconsumed += event.bytes.length;
      this.#emit(event);
      onEmitted?.();
    }
  }

  #end(event: RunnerEvent): void {
    if (this.signal.aborted) return;
    this.#ended.abort();
    this.#inputEnded.resolve();
    this.#emitBacklog();
    this.#emit(event);
  }
}
