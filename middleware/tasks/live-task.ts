import type { RunLinks } from '../../reducers/runs/run.js';
import type { TaskChanges } from '../../reducers/tasks/actions.js';
import type { ListSettings } from '../../reducers/tasks/definition.js';
import type { TasksHandle } from '../live/tasks-handle.js';
import type { ScheduleNode, Verdict } from '../../reducers/tasks/schedule-node.js';
import type { Failure } from '../../common/errors.js';
import type { ProcessHandle } from '../live/process-handle.js';
import type { Deferred } from '../async/deferred.js';
import type { StoreLink } from '../store/store-link.js';
import type { AnyContext, TaskDefinition } from './definition.js';
import { Stopper } from './stopper.js';

/** What tasks need from the rest of the middleware. */
export interface TaskServices {
  store: StoreLink;
  submit: (command: unknown, options: unknown, provenance: { links: RunLinks }) => ProcessHandle;
  /** Lets a run go on outside the concurrency limit. */
  freeSlot: (runId: string) => void;
  addSubtasks: (tasks: unknown, settings: ListSettings | undefined, to: Performance) => TasksHandle;
}

/** The live side of one task, from when the scheduler starts it until it ends. */
export class Performance {
  readonly id: string;
  readonly links: ScheduleNode['links'];
  readonly definition: TaskDefinition;
  readonly context: AnyContext;
  readonly services: TaskServices;
  /** Stops when the scheduler says so. */
  readonly stopper = new Stopper();
  /** Stops a rollback, which only a forced close does. */
  rollbackStopper?: Stopper;
  /** Whether it got far enough to have anything to roll back. */
  began = false;
  /** A service that has been ready is not tried again: its users have started. */
  wasReady = false;
  approval?: Deferred<boolean>;
  drained?: Deferred<Verdict>;

  constructor(node: ScheduleNode, definition: TaskDefinition, context: AnyContext, services: TaskServices) {
    this.id = node.id;
    this.links = node.links;
    this.definition = definition;
    this.context = context;
    this.services = services;
  }

  update(changes: TaskChanges): void {
    this.services.store.dispatch({ type: 'TASK_UPDATED', payload: { id: this.id, ...changes } });
  }

  /** Dispatches a run that belongs to this task, and that `stopper` cancels. */
  run(command: unknown, options: unknown, stopper: Stopper): ProcessHandle {
    const handle = this.services.submit(command, options, { links: { task: this.id } });
    void handle.then(stopper.onStop(() => handle.cancel()));
    return handle;
  }
}

/** How an attempt went, when it did not simply succeed. */
export type Ending = { error: Failure } | { skipped: string } | undefined;
