import { isRecord } from '../../common/validation/check.js';
import type { CommandsAction } from '../../reducers/state/actions.js';
import type { CommandsState } from '../../reducers/state/state.js';
import { changedItems, getItem } from '../../reducers/state/table.js';
import { cancelTasks, taskFinished, type PlannedListAction, type TaskEnd } from '../../reducers/tasks/actions.js';
import type { RendererName } from '../../reducers/tasks/definition.js';
import type { ScheduleNode } from '../../reducers/tasks/schedule-node.js';
import { abortWith, onAbort } from '../async/abort.js';
import { defer, type Deferred } from '../async/deferred.js';
import { inMicrotask } from '../async/microtask.js';
import { copy } from '../live/copy.js';
import type { Ids } from '../live/ids.js';
import type { ListPreview } from '../live/list-preview.js';
import { withReady, type WatchedState } from '../live/ready.js';
import { toHandle } from '../live/run-handle.js';
import type { TaskReport, TasksHandle } from '../live/tasks-handle.js';
import type { TaskDefinition } from './definition.js';
import { previewCommands } from './list-commands.js';
import { LiveTask, TASK_CANCELLED, type SharedByList, type TaskServices } from './live-task.js';
import { prepareList, type PreparedList } from './prepare-list.js';
import { attachRenderer, type AttachedRenderer, type Renderer } from './renderer.js';
import { explainList, resultsOf } from './report.js';
import { runTask } from './run-task.js';
import { TaskClocks } from './task-clocks.js';

export type Renderers = Partial<Record<RendererName, Renderer>>;

/**
 * `id` is set when the bridge has already told a window the list's id. `parent` is the function task that adds the list
 * as its subtasks. `revise` lets the command line add to the request and skip tasks, once the list is planned.
 */
type Origin = { id?: string; parent?: LiveTask; revise?: (prepared: PreparedList) => PreparedList };

interface LiveList extends PreparedList, SharedByList {
  /** The function that added it, if one did. */
  parent?: string;
  report: Deferred<TaskReport>;
  renderer?: AttachedRenderer;
}

interface Parts extends Omit<TaskServices, 'addSubtasks' | 'forcedClose' | 'showsColor'> {
  ids: Ids;
  named: ReadonlyMap<string, TaskDefinition>;
  renderers: Renderers;
  learnSecrets: (list: ListPreview) => void;
}

/** Does what the scheduler in the reducer decides: starts tasks, stops them, and dispatches how they ended. */
export class Tasks {
  readonly #parts: Parts;
  readonly #services: TaskServices;
  readonly #lists = new Map<string, LiveList>();
  readonly #tasks = new Map<string, LiveTask>();
  readonly #submitted = new Map<unknown, PlannedListAction>();
  readonly #forcedClose = new AbortController();
  readonly #clocks = new TaskClocks();
  #closed = false;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#services = {
      ...parts,
      forcedClose: this.#forcedClose.signal,
      showsColor: (id) => this.#lists.get(getItem(parts.store.state.tasks, id)?.list ?? id)?.renderer?.color === true,
      addSubtasks: (tasks, settings, parent) => {
        const onFailure = settings?.onFailure ?? parent.links.onFailure;
        return this.submit(tasks, { ...settings, onFailure, context: parent.context }, { parent });
      },
    };
    parts.store.react((action, state, before) => this.#react(action, state, before));
  }

  /** Dispatches `RUN_TASKS`. The list's functions stay here, since an action must be plain data. */
  submit(tasks: unknown, options: unknown, origin?: Origin): TasksHandle {
    const { store, named } = this.#parts;
    store.start();
    const prepared = prepareList(named, { tasks, options, parent: origin?.parent?.definition }, 'live', store.state);
    const { action, handle } = this.#open(origin?.revise?.(prepared) ?? prepared, origin);
    // The plan joins the action at intake, so that the toolkit's checks, which come earlier, need not walk it.
    this.#submitted.set(handle.id, action);
    store.dispatch({ ...action, payload: { plan: [] } });
    return handle;
  }

  /** Takes a `RUN_TASKS` at intake: one that `submit` planned, coming round through the store, or an app's own. */
  accept(payload: unknown, id: unknown): { action: PlannedListAction; handle?: TasksHandle } {
    const submitted = this.#submitted.get(id);
    this.#submitted.delete(id);
    if (submitted) return { action: submitted };
    const { tasks = payload, options } = isRecord(payload) ? payload : {};
    const prepared = prepareList(this.#parts.named, { tasks, options }, 'plain', this.#parts.store.state);
    // Functions write to the context, and an action must stay as it was dispatched.
    return this.#open({ ...prepared, options: copy(prepared.options) });
  }

  #react(action: CommandsAction, state: CommandsState, before: CommandsState): void {
    for (const [, task] of changedItems(before.tasks, state.tasks)) if (task) this.#clocks.follow(task);
    if (action.type === 'TASK_APPROVED') this.#tasks.get(action.payload.id)?.answerHold(true);
    if (action.type === 'TASK_UPDATED' && action.payload.status === 'held' && this.#closed)
      this.discard(action.payload.id);
    if (state.schedule === before.schedule) return;
    const started: ScheduleNode[] = [];
    for (const [old, node] of changedItems(before.schedule, state.schedule)) {
      if (node?.phase === 'active' && old?.phase !== 'active') started.push(node);
      else if (node && old) this.#applyNode(node);
    }
    for (const node of started.sort((one, other) => one.links.index - other.links.index)) this.#start(node);
    if (action.type !== 'RUN_TASKS') return;
    const list = this.#lists.get(action.meta.id);
    // Clean-up may still add subtasks while the engine closes.
    if (list && ((this.#closed && !list.parent) || list.options.cancelSignal?.aborted)) this.#cancel(action.meta.id);
  }

  discard(id: string): void {
    this.#tasks.get(id)?.answerHold(false);
  }

  /** Cancels every list, and resolves when their rollback and clean-up are done. With `force`, those are cut short. */
  async close(force: boolean): Promise<void> {
    this.#closed = true;
    for (const task of this.#tasks.values()) task.answerHold(false);
    if (force) abortWith(this.#forcedClose, TASK_CANCELLED);
    const lists = [...this.#lists];
    for (const [id, { parent }] of lists) {
      if (force || !parent)
        this.#parts.store.dispatch({ type: 'CANCEL_TASKS', payload: { id, ...(force && { force }) } });
    }
    await Promise.all(lists.map(([, { report }]) => report.promise));
  }

  #open(
    prepared: PreparedList,
    { id = this.#parts.ids.next(), parent: adder }: Origin = {},
  ): { action: PlannedListAction; handle: TasksHandle } {
    const { renderers, store, learnSecrets } = this.#parts;
    const { context = {}, renderer = 'silent', cancelSignal } = prepared.options;
    const { plan, definitions, request } = prepared;
    const parent = adder?.id;
    learnSecrets({ args: request?.args, ...previewCommands(definitions[0]!, store.state) });
    const startedLists: SharedByList['startedLists'] = adder?.startedLists ?? new Map<never, never>();
    const list: LiveList = { ...prepared, context, startedLists, parent, report: defer() };
    const chosen = typeof renderer === 'string' ? renderers[renderer] : renderer;
    if (chosen) list.renderer = attachRenderer(chosen, id, store);
    // A signal that has already aborted is handled in `#react`, once the list has a record.
    if (cancelSignal && !cancelSignal.aborted)
      void list.report.promise.then(onAbort(cancelSignal, () => this.#cancel(id)));
    this.#lists.set(id, list);
    const watched: WatchedState = { read: () => store.state, subscribe: (listener) => store.react(listener) };
    return {
      action: {
        type: 'RUN_TASKS',
        payload: { plan, ...(request && { request }) },
        meta: { id, ...(parent && { parent }) },
      },
      handle: withReady(
        toHandle(list.report.promise, id, () => this.#cancel(id)),
        watched,
      ),
    };
  }

  #cancel(id: string): void {
    this.#parts.store.dispatch(cancelTasks(id));
  }

  #applyNode(node: ScheduleNode): void {
    const task = this.#tasks.get(node.id);
    if (node.phase === 'drained' && task?.state.phase === 'open') task.state.drained.resolve(node.outcome);
    if (node.stop && task) abortWith(task.controller, TASK_CANCELLED);
  }

  #start(node: ScheduleNode): void {
    const { index } = node.links;
    const listId = index === 0 ? node.id : node.id.slice(0, node.id.lastIndexOf('.'));
    const list = this.#lists.get(listId);
    if (!list) return;
    const task = new LiveTask(node, list.definitions[index]!, list, this.#services);
    this.#tasks.set(node.id, task);
    this.#applyNode(node);
    inMicrotask(() => {
      if (list.error) this.#finish(task, { id: node.id, status: 'failed', error: list.error }, list);
      else void runTask(task).then((end) => this.#finish(task, end, list));
    });
  }

  #finish(task: LiveTask, outcome: TaskEnd, list: LiveList): void {
    const { store } = this.#parts;
    const durationMs = this.#clocks.read(task.id);
    const end = durationMs === undefined ? outcome : { ...outcome, durationMs };
    this.#tasks.delete(task.id);
    if (task.links.index > 0) return store.dispatch(taskFinished(end));

    const { id, links } = task;
    const error = explainList(store.state, links.members, end);
    this.#lists.delete(id);
    // The report is made from the state that this action leaves, since a subscriber may then reset the store.
    let finished = store.state;
    const stopReacting = store.react((action, state) => {
      if (action.type === 'TASK_FINISHED' && action.payload.id === id) finished = state;
    });
    store.dispatch(taskFinished(end.error ? { ...end, error } : end));
    stopReacting();
    const status = end.status as TaskReport['status'];
    const report = {
      id,
      status,
      context: list.context,
      tasks: resultsOf(finished, links.members),
      ...(error && { error }),
    };
    void Promise.resolve(list.renderer?.end()).then(() => list.report.resolve(report));
  }
}
