import { checkMappings } from '../../reducers/mapper/mapping.js';
import type { RunStamp } from '../../reducers/runs/actions.js';
import type { CommandsAction, UnstampedAction } from '../../reducers/state/actions.js';
import { isRecord } from '../../common/validation/check.js';
import { badInput } from '../../common/errors.js';
import type { Exec } from '../exec/exec.js';
import { createHandle, type ProcessHandle } from '../live/process-handle.js';
import type { StoreLink } from '../store/store-link.js';
import type { Tasks } from '../tasks/tasks.js';
import type { Ids } from '../live/ids.js';
import type { LiveValues } from '../live/live-options.js';
import { checkRequest, refuseLiveValues, unrecordedIn, type CheckedRequest } from '../live/check-request.js';

type RequestAction = Extract<UnstampedAction, { type: 'MAP_AND_RUN' }>;

/** What cmdux itself may say about a request. An app's action cannot. */
export type Provenance = Partial<Pick<RunStamp, 'id' | 'stages' | 'unaliased' | 'links'>>;

interface Parts {
  store: StoreLink;
  exec: Exec;
  ids: Ids;
  tasks: Tasks;
  listeners: LiveValues;
  isHolding: () => boolean;
}

/** The first stop of every action: it leaves as plain data, with a time, and a request with an id and a handle. */
export class Intake {
  readonly #parts: Parts;
  /** Requests that `submit` has checked, on their way through the app's earlier middleware. */
  readonly #submitted = new Set<unknown>();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** Dispatches `MAP_AND_RUN`, keeping its live values back. */
  submit(command: unknown, options?: unknown, provenance?: Provenance): ProcessHandle {
    this.#parts.store.start();
    const { action, handle } = this.#open(checkRequest({ command, options }), provenance);
    this.#submitted.add(handle.id);
    this.#parts.store.dispatch(action);
    return handle;
  }

  /** Gives the stamped action, and what its dispatch should return if not the action. */
  stamp(action: UnstampedAction): { stamped: CommandsAction; handle?: unknown } {
    const given = 'meta' in action && isRecord(action.meta) ? action.meta : {};
    // Not a spread: adding a key after one makes V8 build a new hidden class each time, which takes microseconds.
    const meta = Object.assign({}, given, { at: Date.now() });
    switch (action.type) {
      case 'MAP_AND_RUN':
        return this.#stampRequest(action, meta);
      case 'MAP_COMMAND': {
        const { request, error } = checkRequest(action.payload);
        return { stamped: { ...action, payload: { command: request.command, ...(error && { error }) }, meta } };
      }
      case 'SET_MAPPINGS': {
        const checked = checkMappings(action.payload);
        if (checked.ok) return { stamped: { type: action.type, payload: checked.mappings, meta } };
        this.#parts.store.report(checked.error);
        return { stamped: { type: action.type, payload: [], error: checked.error, meta } };
      }
      case 'RUN_TASKS': {
        const { action: list, handle } = this.#parts.tasks.accept(action.payload, given.id);
        return { stamped: { ...list, meta: { ...list.meta, at: meta.at } }, handle };
      }
      case 'CANCEL_TASKS':
      case 'CANCEL_RUN':
        if (typeof action.payload?.id === 'string') return { stamped: { ...action, meta } };
        throw badInput(`${action.type} needs a payload of { id: string }.`);
      default:
        return { stamped: Object.assign({}, action, { meta }) };
    }
  }

  #stampRequest(action: RequestAction, meta: Partial<RunStamp>): { stamped: CommandsAction; handle?: ProcessHandle } {
    const { waits, error, stages, unaliased, links, ...appMeta } = meta;
    const { action: request, handle } = this.#submitted.delete(meta.id)
      ? { action, handle: undefined }
      : this.#open(refuseLiveValues(checkRequest(action.payload)));
    const stamp = Object.assign(appMeta, request.meta);
    if (this.#parts.isHolding()) stamp.waits = true;
    return { stamped: { ...request, meta: stamp }, handle };
  }

  #open(
    { request, live, error: fault }: CheckedRequest,
    { id = this.#parts.ids.next(), links, ...resolution }: Provenance = {},
  ): { action: RequestAction; handle: ProcessHandle } {
    const { exec, listeners, store } = this.#parts;
    const error = fault ?? exec.refusal;
    const unrecorded = unrecordedIn(live);
    const meta: RunStamp = { id, at: Date.now(), cwd: currentDirectory(), ...resolution };
    if (error) meta.error = error;
    if (links || unrecorded.length > 0) meta.links = { ...links, ...(unrecorded.length > 0 && { unrecorded }) };
    const ticket = exec.admit(id, { ...listeners, ...live });
    const handle = createHandle(ticket, () => store.dispatch({ type: 'CANCEL_RUN', payload: { id } }));
    return { action: { type: 'MAP_AND_RUN', payload: request, meta }, handle };
  }
}

/** `process.cwd()` throws once the directory is deleted. The run then fails as `BAD_CWD`, unless it names another. */
function currentDirectory(): string {
  try {
    return process.cwd();
  } catch {
    return '/(deleted directory)';
  }
}
