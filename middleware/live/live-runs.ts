import type { Failure } from '../../common/errors.js';
import { cancelRun, mapAndRun, type RunStamp, type StampedRunAction } from '../../reducers/runs/actions.js';
import { hasEnded } from '../../reducers/runs/run.js';
import { getItem } from '../../reducers/state/table.js';
import { recallRun } from './attach/recall-run.js';
import type { Scrollback } from './attach/scrollback.js';
import { Scrollbacks } from './attach/scrollbacks.js';
import type { StoreLink } from '../store/store-link.js';
import { checkRequest, unrecordedIn, type CheckedRequest } from './check-request.js';
import { currentDirectory } from './current-directory.js';
import type { Ids } from './ids.js';
import type { LiveValues } from './live-options.js';
import { LiveRun } from './live-run.js';
import { createAttachedHandle, createHandle, type ProcessHandle } from './process-handle.js';
import { unknownRun } from './run-handle.js';

const MAX_PENDING = 100_000;
const TOO_MANY: Failure = { code: 'LIMIT', message: '100,000 runs are pending already. Wait for some to end.' };

/** What cmdux itself may say about a request. An app's action cannot. */
export type Provenance = Partial<Pick<RunStamp, 'id' | 'stages' | 'unaliased' | 'links'>>;

/** Dispatches `MAP_AND_RUN`, and keeps back the options that an action cannot carry. */
export type Submit = (command: unknown, options?: unknown, provenance?: Provenance) => ProcessHandle;

/** The runs that have not ended, by id. */
export class LiveRuns {
  readonly #store: StoreLink;
  readonly #ids: Ids;
  /** The live options that every run gets, from the engine's `defaults`. */
  readonly #defaults: LiveValues;
  readonly #scrollbacks: Scrollbacks;
  readonly #runs = new Map<string, LiveRun>();
  /** The ids of the requests that `submit` has opened, until they reach intake. */
  readonly #submitted = new Set<unknown>();

  constructor(store: StoreLink, ids: Ids, defaults: LiveValues) {
    this.#store = store;
    this.#ids = ids;
    this.#defaults = defaults;
    this.#scrollbacks = new Scrollbacks(store);
  }

  readonly submit: Submit = (command, options, provenance) => {
    this.#store.start();
    const { action, handle } = this.open(checkRequest({ command, options }), provenance);
    this.#submitted.add(handle.id);
    this.#store.dispatch(action);
    return handle;
  };

  /** Whether a request at intake came from `submit`. It is true once for each. */
  takeSubmitted(id: unknown): boolean {
    return this.#submitted.delete(id);
  }

  /** Gives a checked request its id, its live run and its handle. */
  open(
    { request, live, error: fault }: CheckedRequest,
    { id = this.#ids.next(), links, ...resolution }: Provenance = {},
  ): { action: StampedRunAction; handle: ProcessHandle } {
    const error = fault ?? (this.#runs.size >= MAX_PENDING ? TOO_MANY : undefined);
    const unrecorded = unrecordedIn(live);
    const meta: RunStamp = { id, cwd: currentDirectory(), ...resolution };
    if (error) meta.error = error;
    if (links || unrecorded.length > 0) meta.links = { ...links, ...(unrecorded.length > 0 && { unrecorded }) };
    const run = new LiveRun(id, { ...this.#defaults, ...live }, this.#openScrollback);
    this.#runs.set(id, run);
    const handle = createHandle(run, () => this.#store.dispatch(cancelRun(id)));
    return { action: { type: mapAndRun.type, payload: request, meta }, handle };
  }

  /** Any run that the state holds, running or ended. Throws `BAD_INPUT` for another. */
  find(id: string): LiveRun {
    const live = this.#runs.get(id);
    if (live) return live;
    const run = typeof id === 'string' ? getItem(this.#store.state.runs, id) : undefined;
    if (!run || !hasEnded(run)) throw unknownRun(id);
    return recallRun(run, this.#scrollbacks.get(id));
  }

  attach(id: string): ProcessHandle {
    return createAttachedHandle(this.find(id), () => this.#store.dispatch(cancelRun(id)));
  }

  readonly #openScrollback = ({ id, result }: LiveRun): Scrollback => this.#scrollbacks.open(id, result.promise);

  get(id: string): LiveRun | undefined {
    return this.#runs.get(id);
  }

  all(): LiveRun[] {
    return [...this.#runs.values()];
  }

  remove(id: string): void {
    this.#runs.delete(id);
  }
}
