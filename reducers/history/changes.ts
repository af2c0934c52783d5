import type { OutputChunk } from '../runs/actions.js';
import type { Run } from '../runs/run.js';
import { appendOutput } from '../runs/tail.js';
import { initialState, type CommandsState } from '../state/state.js';
import { changedItems, editItems, getItem, setItem, updateItem, type Keyed } from '../state/table.js';
import { withChildren, type Task } from '../tasks/task.js';

const ENGINE_FIELDS = ['settings', 'mappings', 'mappingsError', 'preview', 'buffering', 'problems'] as const;

/**
 * What an action did, said in the records that selectors give. Recordings and the bridge carry these, so they depend
 * neither on the reducers and mapping rules that made them nor on the layout of the state. This is a stored format.
 */
export type Change =
  /** All that follows is a snapshot. */
  | { op: 'reset' }
  | { op: 'engine'; set: Partial<Pick<CommandsState, (typeof ENGINE_FIELDS)[number]>> }
  | RecordChange<'run', Run>
  | RecordChange<'task', Task, { append?: Pick<Task, 'children'> }>
  | OutputChange;

export type OutputChange = { op: 'output'; id: string; chunks: OutputChunk[]; skipped?: number };

type RecordChange<Name extends string, Item, Extra = unknown> =
  | { op: `add-${Name}`; set: Item }
  | ({ op: Name; id: string; set: Partial<Item>; unset?: string[] } & Extra)
  | { op: `forget-${Name}`; id: string };

/** One action as it leaves the process. */
export interface Step {
  step: number;
  at: number;
  action: { type: string; payload?: unknown };
  changes: Change[];
}

/**
 * The changes that lead from one state to another. A run's output tails are left out, because an `output` change
 * carries the new text.
 */
export function changesBetween(before: CommandsState, after: CommandsState): Change[] {
  const changes: Change[] = [];
  const fields = ENGINE_FIELDS.filter((name) => before[name] !== after[name]);
  if (fields.length > 0)
    changes.push({ op: 'engine', set: Object.fromEntries(fields.map((name) => [name, after[name]])) });
  for (const [name, table] of [
    ['run', 'runs'],
    ['task', 'tasks'],
  ] as const) {
    for (const [old, now] of changedItems<Run | Task>(before[table], after[table])) {
      const change = recordChange(name, old, now);
      if (change) changes.push(change as Change);
    }
  }
  return changes;
}

export function snapshotOf(state: CommandsState): Change[] {
  return [{ op: 'reset' }, ...changesBetween(initialState, state)];
}

function recordChange(name: 'run' | 'task', old: Keyed | undefined, now: Keyed | undefined): object | undefined {
  if (!old) return { op: `add-${name}`, set: now };
  if (!now) return { op: `forget-${name}`, id: old.id };
  const was = old as unknown as Record<string, unknown>;
  const is = now as unknown as Record<string, unknown>;
  let set: Record<string, unknown> | undefined;
  let unset: string[] | undefined;
  const added = name === 'task' ? addedChildren(old as Task, now as Task) : undefined;
  for (const key in is) {
    if (added && key === 'children') continue;
    const isTail = name === 'run' && (key === 'stdout' || key === 'stderr' || key === 'output');
    if (is[key] !== was[key] && !isTail) (set ??= {})[key] = is[key];
  }
  for (const key in was) if (!(key in is)) (unset ??= []).push(key);
  if (!set && !unset && !added) return undefined;
  return {
    op: name,
    id: now.id,
    set: set ?? {},
    ...(unset && { unset }),
    ...(added && { append: { children: added } }),
  };
}

/** Only the new children are sent, since the whole list at each `task.add` would add up to the square of their number. */
function addedChildren(old: Task, now: Task): string[] | undefined {
  const { length } = old.children;
  // Children are only ever added at the end, so the last of the old ones stands for them all.
  const hasGrown = now.children.length > length && now.children[length - 1] === old.children[length - 1];
  return hasGrown ? now.children.slice(length) : undefined;
}

/** A change to a record that is not there is passed over: a damaged recording may have lost its start. */
export function applyChanges(state: CommandsState, changes: readonly Change[]): CommandsState {
  let next = { ...state };
  for (const change of changes) {
    switch (change.op) {
      case 'reset':
        next = { ...initialState };
        break;
      case 'engine':
        next = { ...next, ...change.set };
        break;
      case 'add-run':
        next.runs = setItem(next.runs, change.set);
        break;
      case 'add-task':
        next.tasks = setItem(next.tasks, change.set);
        break;
      case 'run':
        next.runs = updateItem(next.runs, change.id, (run) => merge(run, change));
        break;
      case 'task': {
        const parent = change.append && getItem(next.tasks, change.id);
        if (parent) next.tasks = setItem(next.tasks, withChildren(parent, change.append!.children));
        next.tasks = updateItem(next.tasks, change.id, (task) => merge(task, change));
        break;
      }
      case 'output':
        next.runs = updateItem(next.runs, change.id, (run) => appendOutput(run, change.chunks));
        break;
      case 'forget-run':
        next.runs = editItems(next.runs, [change.id]);
        break;
      case 'forget-task':
        next.tasks = editItems(next.tasks, [change.id]);
    }
  }
  return next;
}

function merge<Item extends Keyed>(draft: Item, { set, unset = [] }: { set: Partial<Item>; unset?: string[] }): void {
  Object.assign(draft, set);
  for (const key of unset) delete draft[key as keyof Item];
}
