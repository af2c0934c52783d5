import type { Failure } from '../../common/errors.js';
import { taskUpdated, type TaskChanges } from '../../reducers/tasks/actions.js';
import type { ListSettings } from '../../reducers/tasks/definition.js';
import type { GroupOutcome, ScheduleNode } from '../../reducers/tasks/schedule-node.js';
import { onAbort } from '../async/abort.js';
import type { Deferred } from '../async/deferred.js';
import type { Submit } from '../live/live-runs.js';
import type { ProcessHandle } from '../live/process-handle.js';
import type { TasksHandle } from '../live/tasks-handle.js';
import type { StoreLink } from '../store/store-link.js';
import type { AnyContext } from './definition.js';
import type { ExpandedTask } from './expand/expanded-task.js';
import { withFarDirectories } from './far-directories.js';

export const TASK_CANCELLED: Failure = { code: 'CANCELLED', message: 'It was cancelled.' };

/** What tasks need from the rest of the middleware. */
export interface TaskServices {
  store: StoreLink;
  submit: Submit;
  /** Lets a run start, or go on, outside the concurrency limit. */
  freeSlot: (runId: string) => void;
  /** Whether the renderer of a task's list shows the colours of output. */
  showsColor: (taskId: string) => boolean;
  addSubtasks: (tasks: unknown, settings: ListSettings | undefined, to: LiveTask) => TasksHandle;
  /** Aborts when the engine is closed by force, which is the only thing that stops a rollback. */
  forcedClose: AbortSignal;
}

/**
 * Where a started task stands, with what it has only then. It can end from any phase.
 *
 *   checking ──▶ held ──▶ running ────────────────────────▶ rollingBack
 *       └───────────────────▲ ├─────▶ ready (a service) ──▶ rollingBack
 *                             └─────▶ open (a group) ─────▶ rollingBack
 */
export type TaskState =
  /** Its `enabled` and `skip` are being asked. */
  | { phase: 'checking' }
  | { phase: 'held'; approval: Deferred<boolean> }
  | { phase: 'running' }
  /** A service is up, or has been and is restarting. It is no longer retried, because the tasks that need it have started. */
  | { phase: 'ready' }
  /** A group waits for its members. */
  | { phase: 'open'; drained: Deferred<GroupOutcome> }
  | { phase: 'rollingBack' };

/** How a task's work went. A cancelled task has failed with `CANCELLED`. Only work that `began` is rolled back. */
export type WorkResult =
  | { status: 'succeeded' }
  | { status: 'skipped'; reason: string }
  | { status: 'failed'; error: Failure; began: boolean };

/** The used lists that one request has started, by their `onceKey`. */
export type StartedLists = Map<string, { by: ExpandedTask; result: Promise<WorkResult> }>;

/** What a list shares with the subtasks that are added to it. */
export interface SharedByList {
  context: AnyContext;
  startedLists: StartedLists;
}

/** What the middleware keeps for one task besides its record, from when the scheduler starts it until it ends. */
export class LiveTask {
  readonly id: string;
  readonly links: ScheduleNode['links'];
  readonly definition: ExpandedTask;
  readonly context: AnyContext;
  readonly startedLists: StartedLists;
  readonly services: TaskServices;
  /** Aborts when the scheduler stops the task. */
  readonly controller = new AbortController();
  state: TaskState = { phase: 'checking' };

  constructor(
    node: ScheduleNode,
    definition: ExpandedTask,
    { context, startedLists }: SharedByList,
    services: TaskServices,
  ) {
    this.id = node.id;
    this.links = node.links;
    this.definition = definition;
    this.context = context;
    this.startedLists = startedLists;
    this.services = services;
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  /** Whether a function of the app's may read the output of the run that the task starts now. */
  get #isOutputRead(): boolean {
    const { run, options, rollback } = this.definition;
    if (this.state.phase === 'rollingBack') return typeof rollback === 'function';
    return run === undefined || options?.onOutput !== undefined;
  }

  update(changes: TaskChanges): void {
    this.services.store.dispatch(taskUpdated({ id: this.id, ...changes }));
  }

  /** Does nothing unless the task is held. */
  answerHold(isApproved: boolean): void {
    if (this.state.phase === 'held') this.state.approval.resolve(isApproved);
  }

  /** Dispatches a run that belongs to this task, and that the signal cancels. */
  run(command: unknown, options: unknown, signal: AbortSignal, links?: { service: true }): ProcessHandle {
    const color = !this.#isOutputRead && this.services.showsColor(this.id);
    const placed = withFarDirectories(this.services.store.state, command, options, this.definition.scope?.directories);
    const handle = this.services.submit(command, placed, {
      links: { task: this.id, ...links, ...(color && { color }) },
    });
    void handle.then(onAbort(signal, () => handle.cancel()));
    return handle;
  }
}

export function resultOf(error: Failure | undefined, began: boolean): WorkResult {
  return error ? { status: 'failed', error, began } : { status: 'succeeded' };
}
