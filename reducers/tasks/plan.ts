import { formatTyped } from '../mapper/quote.js';
import { badInput } from '../validation/errors.js';
import { suggest } from '../validation/suggest.js';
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
  /** Known from the start not to run. It still takes its turn, so that order and needs pass through it. */
  disabled?: true;
}

export interface Plannable<Self> extends TaskSettings {
  tasks?: readonly Self[];
  ready?: unknown;
  enabled?: unknown;
}

interface Entry<Definition> extends PlannedTask {
  definition: Definition;
  members: number[];
  /** Siblings that it, or something in it, needs. */
  needsSiblings: number[];
}

/** Turns a checked list into a graph. Throws `BAD_INPUT` for a duplicate id, an unknown need or a cycle. */
export function planTasks<Definition extends Plannable<Definition>>(
  list: Definition,
): { plan: PlannedTask[]; definitions: Definition[] } {
  const entries: Entry<Definition>[] = [];
  flatten(list, -1, entries);
  linkNeeds(entries);
  for (const group of entries) if (group.members.length > 1) linkOrder(group, entries);
  refuseCycles(entries);
  return {
    plan: entries.map(({ definition, members, needsSiblings, ...planned }) => planned),
    definitions: entries.map(({ definition }) => definition),
  };
}

function flatten<Definition extends Plannable<Definition>>(
  definition: Definition,
  parent: number,
  entries: Entry<Definition>[],
): void {
  const { title, id, run, concurrent, onFailure, always, allowFailure, enabled } = definition;
  const index = entries.length;
  const kind = kindOf(definition);
  const command = run && formatTyped(run);
  const entry: Entry<Definition> = {
    title: title ?? command ?? id ?? (parent < 0 ? 'Tasks' : `Task ${entries[parent]!.members.length + 1}`),
    kind,
    parent,
    needs: [],
    after: [],
    definition,
    members: [],
    needsSiblings: [],
  };
  if (id !== undefined) entry.name = id;
  if (always) entry.always = true;
  if (allowFailure) entry.allowFailure = true;
  if (enabled === false || entries[parent]?.disabled) entry.disabled = true;
  if (typeof concurrent === 'number' && concurrent !== Infinity) entry.limit = Math.floor(concurrent);
  const policy = onFailure ?? entries[parent]?.onFailure;
  if (policy) entry.onFailure = policy;
  entries[parent]?.members.push(index);
  entries.push(entry);
  if (kind === 'group') for (const member of definition.tasks ?? []) flatten(member, index, entries);
}

/** A group with `retry` needs fresh members for each attempt, so it adds them as a function would. */
function kindOf({ run, ready, tasks, retry }: Plannable<unknown>): TaskKind {
  if (run !== undefined) return ready === undefined ? 'command' : 'service';
  return tasks && !retry ? 'group' : 'function';
}

function linkNeeds(entries: Entry<TaskSettings>[]): void {
  const named = new Map<string, number>();
  entries.forEach(({ name, parent }, index) => {
    if (name === undefined || parent < 0) return;
    if (named.has(name)) throw badInput(`Two tasks have the id "${name}". Give each its own.`);
    named.set(name, index);
  });
  entries.forEach((entry, index) => {
    if (entry.definition.needs === undefined) return;
    for (const name of new Set([entry.definition.needs].flat())) {
      const need = named.get(name);
      if (need === undefined) {
        const path = lineage(index, entries).map((each) => entries[each]!.title);
        throw badInput(
          `${path.slice(1).join(' › ')} needs "${name}", but no task has that id.${suggest(name, named.keys())}`,
        );
      }
      entry.needs.push(need);
      liftNeed(index, need, entries);
    }
  });
}

/** What a need across groups means for the groups on the way. */
function liftNeed(index: number, need: number, entries: Entry<TaskSettings>[]): void {
  const [own, other] = [lineage(index, entries), lineage(need, entries)];
  const fork = own.findIndex((each, depth) => each !== other[depth]);
  if (fork < 0 || fork >= other.length) return;
  entries[own[fork]!]!.needsSiblings.push(other[fork]!);
  // A group that took a slot and then waited for an outsider could starve that outsider of the slot.
  const holder = own.slice(fork, -1).find((each) => entries[entries[each]!.parent]!.limit !== undefined);
  if (holder !== undefined) entries[holder]!.after.push(need);
}

function linkOrder(group: Entry<TaskSettings>, entries: Entry<TaskSettings>[]): void {
  const inOrder = !group.definition.concurrent;
  let sinceCleanUp: number[] = [];
  for (const index of needsFirst(group.members, entries)) {
    const entry = entries[index]!;
    // Clean-up names each earlier task, because a cancel drops the ones that wait and so breaks their chain.
    if (entry.always && (inOrder || entry.needs.length === 0)) {
      entry.after = entry.after.concat(sinceCleanUp);
      sinceCleanUp = [];
    } else if (inOrder && sinceCleanUp.length > 0) {
      entry.after.push(sinceCleanUp.at(-1)!);
    }
    sinceCleanUp.push(index);
  }
}

/** The members as written, except that one moves up to before the first that needs it. */
function needsFirst(members: number[], entries: Entry<TaskSettings>[]): Iterable<number> {
  if (members.every((member) => entries[member]!.needsSiblings.length === 0)) return members;
  const [ordered, seen] = [new Set<number>(), new Set<number>()];
  const stack = members.toReversed();
  for (let top = stack.at(-1); top !== undefined; top = stack.at(-1)) {
    if (seen.has(top)) ordered.add(stack.pop()!);
    else for (const need of entries[top]!.needsSiblings.toReversed()) if (!seen.has(need)) stack.push(need);
    seen.add(top);
  }
  return ordered;
}

/** From the list down to this task. */
function lineage(index: number, plan: readonly PlannedTask[]): number[] {
  return index < 0 ? [] : [...lineage(plan[index]!.parent, plan), index];
}
