import { formatTyped } from '../mapper/quote.js';
import { badInput } from '../../common/errors.js';
import { suggest } from '../../common/validation/suggest.js';
import { refuseCycles } from './cycles.js';
import type { FailurePolicy, TaskSettings } from './definition.js';
import type { TaskKind } from './task.js';

/** One task of a flattened list. Numbers are indexes in the plan, where a group comes just before its members. */
export interface PlannedTask {
  title: string;
  name?: string;
  kind: TaskKind;
  /** -1 for the list itself, which is first. */
  parent: number;
  /** Must succeed, or get ready, before this starts. */
  needs: number[];
  /** Must end, one way or another, before this starts. */
  after: number[];
  /** How many members may run at once, if `concurrent` is a number. */
  limit?: number;
  onFailure?: FailurePolicy;
  always?: true;
  allowFailure?: true;
  keep?: true;
  keepOutput?: true;
  /** Clean-up at the end of a list with kept services. It waits until they no longer keep the list running. */
  afterKept?: true;
  /** Known from the start not to run. It still takes its turn, so that order and needs pass through it. */
  disabled?: true;
}

export interface Plannable<Self> extends TaskSettings {
  tasks?: readonly Self[];
  ready?: unknown;
  enabled?: unknown;
  /** Its members are planned only if they come to run. */
  isDeferred?: boolean;
}

interface PlanItem<Definition> extends PlannedTask {
  definition: Definition;
  members: number[];
  /** The list that it was written in. Each used list has ids of its own. */
  idScope: number;
  /** The siblings that this task needs, or that a task inside it needs. */
  needsSiblings: number[];
}

/** Turns a checked list into a graph. Throws `BAD_INPUT` for a duplicate id, an unknown need or a cycle. */
export function planTasks<Definition extends Plannable<Definition>>(
  list: Definition,
): { plan: PlannedTask[]; definitions: Definition[] } {
  const items: PlanItem<Definition>[] = [];
  flatten(list, -1, items);
  linkNeeds(items);
  for (const group of items) if (group.members.length > 1) linkOrder(group, items);
  refuseCycles(items);
  markFinalCleanUp(items);
  return {
    plan: items.map(({ definition, members, idScope, needsSiblings, ...planned }) => planned),
    definitions: items.map(({ definition }) => definition),
  };
}

function flatten<Definition extends Plannable<Definition>>(
  definition: Definition,
  parent: number,
  items: PlanItem<Definition>[],
): void {
  const { title, id, run, concurrent, onFailure, always, allowFailure, keep, enabled } = definition;
  const index = items.length;
  const kind = kindOf(definition);
  const command = run && formatTyped(run);
  const item: PlanItem<Definition> = {
    title: title ?? command ?? id ?? (parent < 0 ? 'Tasks' : `Task ${items[parent]!.members.length + 1}`),
    kind,
    parent,
    needs: [],
    after: [],
    definition,
    members: [],
    idScope: items[parent]?.definition.use === undefined ? (items[parent]?.idScope ?? 0) : parent,
    needsSiblings: [],
  };
  if (id !== undefined) item.name = id;
  if (always) item.always = true;
  if (allowFailure) item.allowFailure = true;
  if (keep) item.keep = true;
  if (definition.keepOutput ?? items[parent]?.keepOutput) item.keepOutput = true;
  if (enabled === false || items[parent]?.disabled) item.disabled = true;
  if (typeof concurrent === 'number' && concurrent !== Infinity) item.limit = Math.floor(concurrent);
  const policy = onFailure ?? items[parent]?.onFailure;
  if (policy) item.onFailure = policy;
  items[parent]?.members.push(index);
  items.push(item);
  if (kind === 'group') for (const member of definition.tasks ?? []) flatten(member, index, items);
}

/** A group with `retry` needs fresh members for each attempt, so it adds them as a function would. */
function kindOf({ run, ready, tasks, retry, isDeferred }: Plannable<unknown>): TaskKind {
  if (run !== undefined) return ready === undefined ? 'command' : 'service';
  return tasks && !retry && !isDeferred ? 'group' : 'function';
}

function linkNeeds(items: PlanItem<TaskSettings>[]): void {
  const scopes = new Map<number, Map<string, number>>();
  const namesIn = (scope: number): Map<string, number> => scopes.get(scope) ?? scopes.set(scope, new Map()).get(scope)!;
  items.forEach(({ name, parent, idScope }, index) => {
    if (name === undefined || parent < 0) return;
    const named = namesIn(idScope);
    if (named.has(name)) throw badInput(`Two tasks have the id "${name}". Give each its own.`);
    named.set(name, index);
  });
  // A task that uses a list can be needed by that list's name.
  items.forEach(({ definition: { use }, idScope }, index) => {
    if (use !== undefined && !namesIn(idScope).has(use)) namesIn(idScope).set(use, index);
  });
  items.forEach((item, index) => {
    if (item.definition.needs === undefined) return;
    const named = namesIn(item.idScope);
    for (const name of new Set([item.definition.needs].flat())) {
      const need = named.get(name);
      if (need === undefined) {
        const path = lineage(index, items).map((each) => items[each]!.title);
        throw badInput(
          `${path.slice(1).join(' › ')} needs "${name}", but no task has that id.${suggest(name, named.keys())}`,
        );
      }
      item.needs.push(need);
      liftNeed(index, need, items);
    }
  });
}

/** When a task needs one in another group, orders the groups that hold the two. */
function liftNeed(index: number, need: number, items: PlanItem<TaskSettings>[]): void {
  const own = lineage(index, items);
  const other = lineage(need, items);
  const fork = own.findIndex((each, depth) => each !== other[depth]);
  if (fork < 0 || fork >= other.length) return;
  items[own[fork]!]!.needsSiblings.push(other[fork]!);
  // The group waits for the needed task before it takes a slot. Otherwise it could hold the slot that the task needs.
  const holder = own.slice(fork, -1).find((each) => items[items[each]!.parent]!.limit !== undefined);
  if (holder !== undefined) items[holder]!.after.push(need);
}

function linkOrder(group: PlanItem<TaskSettings>, items: PlanItem<TaskSettings>[]): void {
  const inOrder = !group.definition.concurrent;
  let sinceCleanUp: number[] = [];
  for (const index of needsFirst(group.members, items)) {
    const item = items[index]!;
    // A clean-up task waits for every earlier task. Waiting for the last is not enough, since a cancel drops the last
    // task while earlier ones still run.
    if (item.always && (inOrder || item.needs.length === 0)) {
      item.after = item.after.concat(sinceCleanUp);
      sinceCleanUp = [];
    } else if (inOrder && sinceCleanUp.length > 0) {
      item.after.push(sinceCleanUp.at(-1)!);
    }
    sinceCleanUp.push(index);
  }
}

/** Clean-up that other work follows or needs is left alone, since that work would otherwise never start. */
function markFinalCleanUp(items: PlanItem<TaskSettings>[]): void {
  const lastKept = items.findLastIndex(({ keep }) => keep);
  if (lastKept < 0) return;
  const { members } = items[0]!;
  const workCount = members.findLastIndex((member) => member <= lastKept || !items[member]!.always) + 1;
  const work = new Set(needsFirst(members.slice(0, workCount), items));
  for (const member of members) if (!work.has(member)) items[member]!.afterKept = true;
}

/** The members in their written order, except that a needed member moves ahead of the first member that needs it. */
function needsFirst(members: number[], items: PlanItem<TaskSettings>[]): Iterable<number> {
  if (members.every((member) => items[member]!.needsSiblings.length === 0)) return members;
  const ordered = new Set<number>();
  const seen = new Set<number>();
  const stack = members.toReversed();
  for (let top = stack.at(-1); top !== undefined; top = stack.at(-1)) {
    if (seen.has(top)) ordered.add(stack.pop()!);
    else for (const need of items[top]!.needsSiblings.toReversed()) if (!seen.has(need)) stack.push(need);
    seen.add(top);
  }
  return ordered;
}

/** The indexes of the list, of each group around this task, and of the task itself. */
function lineage(index: number, plan: readonly PlannedTask[]): number[] {
  return index < 0 ? [] : [...lineage(plan[index]!.parent, plan), index];
}
