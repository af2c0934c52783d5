import type { RunStamp } from '../runs/actions.js';
import { INTERRUPTED } from '../runs/reducer.js';
import { freeze } from '../state/freeze.js';
import { remember } from '../state/recent.js';
import type { CommandsState } from '../state/state.js';
import { allItems, editItems, emptyTable, getItem, setItem, type Table } from '../state/table.js';
import type { TaskEnd } from './actions.js';
import { createNodes, type ScheduleNode } from './schedule-node.js';
import type { PlannedTask } from './plan.js';
import { schedule, type ScheduleEvent } from './schedule.js';
import { isOver, type Task } from './task.js';

const KEPT_LISTS = 50;
const MAX_OUTPUT_LENGTH = 500;

/** A list that a function adds gets no record of its own: its tasks become that function's children. */
export function addList(
  state: CommandsState,
  plan: readonly PlannedTask[],
  { id, at, parent }: { id: string; at: number; parent?: string },
): CommandsState {
  const host = parent === undefined ? undefined : getItem(state.tasks, parent);
  const nodes = createNodes(id, plan);
  const records = nodes.map(({ id: own, links }) => {
    const { title, kind, allowFailure, disabled, members: children, parent: group } = links;
    if (host && group === null) return { ...host, children: freeze([...host.children, ...children]) };
    const { name } = plan[links.index]!;
    const task: Task = { id: own, title, kind, status: 'waiting', list: host?.list ?? id, children };
    if (name !== undefined) task.name = name;
    if (allowFailure) task.allowFailure = true;
    if (disabled) Object.assign(task, { status: 'disabled', finishedAt: at });
    if (group === null) task.order = state.requests;
    else task.parent = host && group === id ? host.id : group;
    return task;
  });
  const added = { tasks: editItems(state.tasks, records), schedule: editItems(state.schedule, nodes) };
  return advance({ ...state, ...added, requests: state.requests + 1 }, { type: 'begin', id }, at);
}

export function updateTask(state: CommandsState, id: string, changes: Partial<Task>): CommandsState {
  const task = getItem(state.tasks, id);
  return task && !isOver(task) ? { ...state, tasks: setItem(state.tasks, { ...task, ...changes }) } : state;
}

export function linkToTask(state: CommandsState, { id, links }: RunStamp): CommandsState {
  return links?.task === undefined ? state : updateTask(state, links.task, { runId: id });
}

/** Waiting for its command to be approved is no part of a task's duration. */
export function restartClock(state: CommandsState, runId: string, at: number): CommandsState {
  const run = getItem(state.runs, runId);
  const task = run?.status === 'held' && run.task !== undefined ? getItem(state.tasks, run.task) : undefined;
  return task && task.kind !== 'function' && !task.rollback ? updateTask(state, task.id, { startedAt: at }) : state;
}

export function readyService(state: CommandsState, id: string, at: number): CommandsState {
  return advance(updateTask(state, id, { status: 'ready' }), { type: 'ready', id }, at);
}

export function showOutput(state: CommandsState, { id, text }: { id: string; text: string }): CommandsState {
  const output = lastLine(text);
  return output ? updateTask(state, id, { output }) : state;
}

/** The last line that has anything in it. A progress bar's carriage return starts a new one. */
export function lastLine(text: string): string {
  const trimmed = text.trimEnd();
  const start = Math.max(trimmed.lastIndexOf('\n'), trimmed.lastIndexOf('\r')) + 1;
  return trimmed.slice(start, start + MAX_OUTPUT_LENGTH);
}

export function finishTask(state: CommandsState, end: TaskEnd, at: number): CommandsState {
  const ended = updateTask(state, end.id, { finishedAt: at, ...freeze(end) });
  const next = advance(ended, { type: 'end', id: end.id, status: end.status }, at);
  if (getItem(next.schedule, end.id)?.links.parent !== null) return next;
  const nodes = removeTree(next.schedule, end.id, (node: ScheduleNode) => node.links.members);
  return retire({ ...next, schedule: nodes }, end.id);
}

/** Lets the scheduler decide, and shows its decisions in the records. */
export function advance(state: CommandsState, event: ScheduleEvent, at: number): CommandsState {
  const { nodes, decisions } = schedule(state.schedule, event);
  const records: Task[] = [];
  for (const decision of decisions) {
    const task = getItem(state.tasks, decision.id);
    const time = decision.status === 'running' ? { startedAt: at } : { finishedAt: at };
    if (task && task.status !== 'disabled') records.push({ ...task, ...decision, ...time });
  }
  return { ...state, tasks: editItems(state.tasks, records), schedule: nodes };
}

export function interruptTasks(state: CommandsState, at: number): CommandsState {
  const interrupt = (next: CommandsState, { id }: Task): CommandsState =>
    retire(updateTask(next, id, { status: 'interrupted', error: INTERRUPTED, finishedAt: at }), id);
  const unfinished = allItems(state.tasks).filter((task) => !isOver(task));
  return unfinished.reduce(interrupt, { ...state, schedule: emptyTable });
}

/** Counts a list among the finished, and forgets the oldest of those. */
function retire(state: CommandsState, id: string): CommandsState {
  if (getItem(state.tasks, id)?.list !== id) return state;
  const [finishedLists, forgotten] = remember(state.finishedLists, id, KEPT_LISTS);
  const tasks = forgotten ? removeTree(state.tasks, forgotten, (task: Task) => task.children) : state.tasks;
  return { ...state, finishedLists, tasks };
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
