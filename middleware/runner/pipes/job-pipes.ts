import { closeSync, fchmodSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Job } from '../runner.js';
import { reusePipe, takePipe, takeStagePipe, type Pipe } from './pipe-pool.js';
import type { SocketPair } from './socket-pair.js';

type End = number | Socket | 'pipe';

/** Our ends of a job's pipes. Where one is missing, the child has a socket of Node's in its place. */
export interface HostEnds {
  stdin?: Socket;
  stdout?: Socket;
  stderr?: Socket;
  /** The spare end of the pipe that follows each stage. */
  joins: (number | undefined)[];
}

/** The real pipes of one job, from before its spawns until just after them. */
export class JobPipes {
  readonly #job: Job;
  readonly #stdin?: Pipe;
  readonly #stdout?: Pipe;
  readonly #stderr?: Pipe;
  readonly #joins: (Pipe | undefined)[] = [];
  /** Stands in for a real pipe that both output streams were to share. */
  socketPair?: SocketPair;

  constructor(job: Job) {
    this.#job = job;
    if (job.pty) return;
    if (job.stdout === 'pipe') this.#stdout = takePipe();
    if (job.stderr === 'pipe' && !job.mergeStderr) this.#stderr = takePipe();
    if (job.stdin === 'pipe') this.#stdin = takePipe();
    this.#joins = job.stages.slice(1).map(takeStagePipe);
  }

  get lacksSharedPipe(): boolean {
    return this.#job.mergeStderr === true && this.#job.stdout === 'pipe' && !this.#stdout && !this.#job.pty;
  }

  /** What a stage gets for each of its streams that is piped. */
  endsOf(index: number): { stdin: End; stdout: End; stderr: End } {
    const output = this.#stdout?.write ?? this.socketPair?.write;
    return {
      stdin: (index === 0 ? this.#stdin : this.#joins[index - 1])?.read ?? 'pipe',
      stdout: (index === this.#joins.length ? output : this.#joins[index]?.write) ?? 'pipe',
      stderr: (this.#job.mergeStderr ? output : this.#stderr?.write) ?? 'pipe',
    };
  }

  /** Lets a command that runs as another user open /dev/stdout. Only a process that holds a pipe can name it. */
  shareWithOtherUsers(): void {
    for (const { spare } of this.#all()) fchmodSync(spare, 0o666);
  }

  /** Every stage has started, and has its own copies of its ends. */
  handOver(): HostEnds {
    this.socketPair?.write.destroy();
    const joins = this.#joins.map((pipe) => pipe && closeEnds(pipe));
    return {
      stdin: this.#stdin && writeTo(this.#stdin),
      stdout: this.#stdout ? readFrom(this.#stdout) : this.socketPair?.read,
      stderr: this.#stderr && readFrom(this.#stderr),
      joins,
    };
  }

  /** The job could not start. `wereShared` says that an earlier stage did, and so may have passed its ends on. */
  discard(wereShared: boolean): void {
    this.socketPair?.write.destroy();
    this.socketPair?.read.destroy();
    for (const spare of this.#all().map(closeEnds)) (wereShared ? closeSync : reusePipe)(spare);
  }

  #all(): Pipe[] {
    return [this.#stdin, this.#stdout, this.#stderr, ...this.#joins].filter((pipe) => pipe !== undefined);
  }
}

function closeEnds({ read, write, spare }: Pipe): number {
  closeSync(read);
  closeSync(write);
  return spare;
}

function writeTo({ read, write, spare }: Pipe): Socket {
  closeSync(read);
  closeSync(spare);
  return new Socket({ fd: write, readable: false, writable: true }).on('error', () => {});
}

function readFrom({ read, write, spare }: Pipe): Socket {
  closeSync(write);
  const stream = new Socket({ fd: read, readable: true, writable: false });
  return stream.once('close', () => (stream.readableEnded ? reusePipe(spare) : closeSync(spare)));
}
