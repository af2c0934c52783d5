import { PassThrough } from 'node:stream';
import type { RunResult } from './run-handle.js';
import type { Run } from '../../reducers/runs/run.js';
import type { Failure } from '../../common/errors.js';
import type { LiveValues } from './live-options.js';
import { defer } from '../async/deferred.js';
import type { JobControl } from '../runner/runner.js';
import type { Mailbox } from './mailbox.js';
import type { Capture } from './capture.js';
import type { TextSink } from './text-sink.js';

/** The live side of one request: all that its record cannot hold. Most fields wait until they are needed. */
export class Ticket {
  readonly id: string;
  readonly live: LiveValues;
  readonly result = defer<RunResult<unknown>>();
  /** `waiting` is before the buffer lets it go; `checking` is while its requirements are looked up. */
  phase: 'waiting' | 'checking' | 'queued' | 'running' | 'ended' = 'waiting';
  /** The record as it was planned. */
  run?: Run;
  /** How many times its processes have really started. */
  attempts = 0;
  /** Why the run is being ended from outside. */
  stopped?: Failure;
  /** Set by whatever the run is waiting on: an attempt, or the pause before the next. */
  onStop?: (control: JobControl) => void;
  /** Reaches the current attempt's processes. */
  control?: (control: JobControl) => void;
  /** The output of the latest attempt. */
  capture?: Capture;
  readers?: Set<TextSink>;
  mailbox?: Mailbox;
  #stdin?: PassThrough;

  constructor(id: string, live: LiveValues) {
    this.id = id;
    this.live = live;
  }

  /** What is written after the command has gone is dropped, as the command never asked for it. */
  get stdin(): PassThrough {
    if (this.#stdin) return this.#stdin;
    const stdin = (this.#stdin = new PassThrough().on('error', () => {}));
    void this.result.promise.then(() => stdin.resume());
    return stdin;
  }

  stop(reason: Failure, control: JobControl): void {
    this.stopped ??= reason;
    this.onStop?.(control);
  }
}
