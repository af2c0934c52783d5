import { PassThrough } from 'node:stream';
import type { TerminalSize } from '../../reducers/options/terminal.js';
import type { Run } from '../../reducers/runs/run.js';
import { defer } from '../async/deferred.js';
import type { Scrollback } from './attach/scrollback.js';
import type { Control } from '../runner/guarantees.js';
import type { JobControl } from '../runner/runner.js';
import { Capture } from './capture.js';
import type { LiveValues } from './live-options.js';
import { Mailbox } from './mailbox.js';
import type { RunResult } from './run-handle.js';
import type { TextSink } from './text-sink.js';

/**
 * Where a run stands, with what it has only then. `run` is its record as it was planned.
 *
 *   submitted ──▶ held ──▶ checking ──▶ queued ──▶ active ◀──▶ running
 *       │           └──────────┴───────────┴─────────┴──▶ ended
 *       └──▶ withdrawn
 */
export type RunState =
  /** Its request is on the way through the app's middleware, so it has no record yet. */
  | { phase: 'submitted' }
  /** It was cancelled before it had a record. */
  | { phase: 'withdrawn' }
  /** It waits for the buffer, for its requirements to be checked, or for its turn in a `queue` and a slot. */
  | { phase: 'held' | 'checking' | 'queued'; run: Run }
  /** It has a slot but no process: files are being opened or closed, or it waits to be tried again. */
  | { phase: 'active'; run: Run; stopper: AbortController }
  | { phase: 'running'; run: Run; stopper: AbortController; control: Control }
  | { phase: 'ended'; run: Run };

/** The side of one request that its record cannot hold. Its parts are made on first use, since most runs need few. */
export class LiveRun {
  readonly id: string;
  readonly options: LiveValues;
  readonly result = defer<RunResult<unknown>>();
  state: RunState = { phase: 'submitted' };
  /** The size that `resize` last asked for. It also holds for an attempt that has yet to start. */
  resizedTo?: TerminalSize;
  #output?: RunOutput;
  #mailbox?: Mailbox;
  #stdin?: PassThrough;
  #scrollback?: Scrollback;
  readonly #openScrollback: OpenScrollback;

  constructor(id: string, options: LiveValues, openScrollback: OpenScrollback) {
    this.id = id;
    this.options = options;
    this.#openScrollback = openScrollback;
  }

  get record(): Run | undefined {
    return 'run' in this.state ? this.state.run : undefined;
  }

  get hasEnded(): boolean {
    return this.state.phase === 'ended' || this.state.phase === 'withdrawn';
  }

  get output(): RunOutput {
    return (this.#output ??= { capture: new Capture({}), readers: new Set() });
  }

  get scrollback(): Scrollback {
    return (this.#scrollback ??= this.#openScrollback(this));
  }

  get mailbox(): Mailbox {
    return (this.#mailbox ??= new Mailbox(this.result.promise));
  }

  /** What is written after the command has gone is dropped, as the command never asked for it. */
  get stdin(): PassThrough {
    if (this.#stdin) return this.#stdin;
    const stdin = (this.#stdin = new PassThrough().on('error', () => {}));
    void this.result.promise.then(() => stdin.resume());
    return stdin;
  }

  /** Sends a control to the run's processes, and says whether it has any. */
  control(control: JobControl): boolean {
    if (this.state.phase !== 'running') return false;
    this.state.control(control);
    return true;
  }
}

type OpenScrollback = (live: LiveRun) => Scrollback;

interface RunOutput {
  /** What the latest attempt has printed. */
  capture: Capture;
  /** One for each call of `lines()`. */
  readers: Set<TextSink>;
}
