import { createReducer } from '@reduxjs/toolkit';
import { execRequest, mapAndRun } from '../runs/actions.js';
import type { Stamp } from '../state/creators.js';
import { produce } from '../state/immer.js';
import { remember } from '../state/recent.js';
import { initialState, type CommandsState } from '../state/state.js';
import { editItems, getItem, updateItem, type Table } from '../state/table.js';
import {
  cancelTasks,
  runTasks,
  taskApproved,
  taskFinished,
  taskOpened,
  taskOutput,
  taskReady,
  taskRestarting,
  taskUpdated,
  type CancelTasksAction,
  type PlannedListAction,
  type TaskEnd,
} from './actions.js';
import { createNodes, type ScheduleNode } from './schedule-node.js';
import { schedule, type ScheduleEvent } from './schedule.js';
import { isOver, lastLine, withChildren, type Task } from './task.js';

export const MAX_FINISHED_LISTS = 50;

export const tasksReducer = createReducer(initialState, (builder) =>
  builder
    .addCase(runTasks.type, (state, action: PlannedListAction & { meta: Stamp }) => {
      // Without the middleware there is no plan, and nothing will run.
      if (action.meta?.id) addList(state, action.payload, action.meta);
    })
    .addCase(cancelTasks.type, (state, { payload, meta }: CancelTasksAction & { meta?: Stamp }) => {
      if (meta) runScheduler(state, { type: 'cancel', force: false, ...payload }, meta.at);
    })
    .addCase(taskApproved, (state, { payload, meta }) => {
      updateTask(state, payload.id, (task) => {
        task.status = 'running';
        task.startedAt = meta.at;
      });
    })
    .addCase(taskOpened, (state, { payload, meta }) => runScheduler(state, { type: 'open', id: payload.id }, meta.at))
    .addCase(taskUpdated, (state, { payload }) => updateTask(state, payload.id, (task) => Object.assign(task, payload)))
    .addCase(taskOutput, (state, { payload }) => {
      const line = lastLine(payload.text);
      if (line) updateTask(state, payload.id, (task) => (task.output = line));
    })
    .addCase(taskReady, (state, { payload, meta }) => {
      updateTask(state, payload.id, (task) => (task.status = 'ready'));
      runScheduler(state, { type: 'ready', id: payload.id }, meta.at);
    })
    .addCase(taskRestarting, (state, { payload, meta }) => {
      updateTask(state, payload.id, (task) => {
        task.status = 'running';
        task.restarts = (task.restarts ?? 0) + 1;
      });
      runScheduler(state, { type: 'restart', id: payload.id }, meta.at);
    })
    .addCase(taskFinished, (state, { payload, meta }) => finishTask(state, payload, meta.at))
    .addCase(mapAndRun, (state, { meta }) => {
      if (meta?.links?.task) updateTask(state, meta.links.task, (task) => (task.runId = meta.id));
    })
    .addCase(execRequest, (state, { payload, meta }) => restartClock(state, payload.id, meta.at)),
);

/** A list that a function adds gets no record of its own: its tasks become that function's children. */
function addList(
  state: CommandsState,
  { plan, request }: PlannedListAction['payload'],
  meta: PlannedListAction['meta'] & Stamp,
): void {
  const { id, at, parent } = meta;
  const adder = parent === undefined ? undefined : getItem(state.tasks, parent);
  const order = state.requests++;
  const nodes = createNodes(id, plan);
  const records = nodes.map(({ id: own, links }) => {
    const { title, kind, allowFailure, disabled, members: children, parent: group } = links;
    if (adder && group === null) return withChildren(adder, children);
    const { name, keep, keepOutput } = plan[links.index]!;
    const task: Task = { id: own, title, kind, status: 'waiting', list: adder?.list ?? id, children };
    if (name !== undefined) task.name = name;
    if (allowFailure) task.allowFailure = true;
    if (keep) task.keep = true;
    if (keepOutput || adder?.keepOutput) task.keepOutput = true;
    if (disabled) Object.assign(task, { status: 'disabled', finishedAt: at });
    if (group === null && request) task.request = request;
    if (group === null) task.order = order;
    else task.parent = adder && group === id ? adder.id : group;
    return task;
  });
  state.tasks = editItems(state.tasks, records);
  state.schedule = editItems(state.schedule, nodes);
  runScheduler(state, { type: 'begin', id }, at);
}

/** The time that a command waits for approval is no part of its task's duration. */
function restartClock(state: CommandsState, runId: string, at: number): void {
  const run = getItem(state.runs, runId);
  if (run?.status !== 'held' || run.task === undefined) return;
  updateTask(state, run.task, (task) => {
    if (task.kind !== 'function' && !task.rollback) task.startedAt = at;
  });
}

function finishTask(state: CommandsState, end: TaskEnd, at: number): void {
  updateTask(state, end.id, (task) => {
    task.finishedAt = at;
    Object.assign(task, end);
  });
  runScheduler(state, { type: 'end', id: end.id, status: end.status }, at);
  if (getItem(state.schedule, end.id)?.links.parent === null) finishList(state, end.id);
}

/** Drops a list's nodes, counts it among the finished lists, and forgets the oldest of those. */
function finishList(state: CommandsState, id: string): void {
  state.schedule = removeTree(state.schedule, id, (node: ScheduleNode) => node.links.members);
  if (getItem(state.tasks, id)?.list !== id) return;
  const forgotten = remember(state.finishedLists, id, MAX_FINISHED_LISTS);
  if (forgotten) state.tasks = removeTree(state.tasks, forgotten, (task: Task) => task.children);
}

/** Lets the scheduler decide what follows from an event, and shows its decisions in the records. */
function runScheduler(state: CommandsState, event: ScheduleEvent, at: number): void {
  const { nodes, decisions } = schedule(state.schedule, event);
  state.schedule = nodes;
  const records = decisions.flatMap((decision) => {
    const task = getItem(state.tasks, decision.id);
    if (!task || task.status === 'disabled') return [];
    return produce(task, (draft) => {
      Object.assign(draft, decision);
      draft[decision.status === 'running' ? 'startedAt' : 'finishedAt'] = at;
    });
  });
  state.tasks = editItems(state.tasks, records);
}

function updateTask(state: CommandsState, id: string, change: (task: Task) => void): void {
  const task = getItem(state.tasks, id);
  if (task && !isOver(task)) state.tasks = updateItem(state.tasks, id, change);
}

function removeTree<Item extends Task | ScheduleNode>(
  table: Table<Item>,
  id: string,
  below: (item: Item) => readonly string[],
): Table<Item> {
  const ids = [id];
  for (const each of ids) {
    const item = getItem(table, each);
    if (item) for (const member of below(item)) ids.push(member);
  }
  return editItems(table, ids);
}
