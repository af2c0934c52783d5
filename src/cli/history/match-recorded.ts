import { MASK } from '../../../middleware/history/masking/ranges.js';
import type { PreparedList } from '../../../middleware/tasks/prepare-list.js';
import type { PlannedTask } from '../../../reducers/tasks/plan.js';
import type { RecordedTask } from '../../history/recorded-list.js';

type Matches = (RecordedTask | undefined)[];

/**
 * Finds the record of each task of today's plan. The config may have been edited since, so a task is known by its group
 * and its id or title, and not by its position.
 */
export function matchRecorded({ plan, definitions }: PreparedList, recorded: RecordedTask[]): Matches {
  const matches = matchPlan(plan, (index, group) => (index === 0 ? recorded : membersOf(group)));
  // When a later use of a list got its turn first, the records of that list's tasks are under it.
  const usedEarly = new Map<string | undefined, RecordedTask>();
  definitions.forEach(({ isDeferred, onceKey }, index) => {
    if (isDeferred && matches[index]?.tasks.length) usedEarly.set(onceKey, matches[index]);
  });
  if (usedEarly.size === 0) return matches;
  return matchPlan(plan, (index, group) =>
    index === 0 ? recorded : membersOf(usedEarly.get(definitions[index]!.onceKey) ?? group),
  );
}

/** The rollback of a group has undone what its members did. */
function membersOf(group: RecordedTask | undefined): RecordedTask[] {
  return group && !group.rollback ? group.tasks : [];
}

function matchPlan(plan: PlannedTask[], recordedIn: (index: number, group?: RecordedTask) => RecordedTask[]): Matches {
  const matches: Matches = [];
  const takers = new Map<number, (task: PlannedTask) => RecordedTask | undefined>();
  plan.forEach((task, index) => {
    matches.push(takers.get(task.parent)?.(task));
    if (task.kind === 'group') takers.set(index, createTaker(recordedIn(index, matches[index])));
  });
  return matches;
}

/** Gives each record of a group once, so that tasks with the same title are matched in their order. */
function createTaker(members: RecordedTask[]): (task: PlannedTask) => RecordedTask | undefined {
  const byKey = new Map<string, RecordedTask[]>();
  for (const member of members.toReversed()) {
    const key = keyOf({ ...member, title: member.plannedTitle ?? member.title });
    if (!byKey.get(key)?.push(member)) byKey.set(key, [member]);
  }
  const masked = [...byKey].filter(([key]) => key.includes(MASK)).reverse();
  return (task) => {
    const key = keyOf(task);
    return (
      byKey.get(key)?.pop() ?? masked.find(([other, left]) => left.length > 0 && fitsMasked(key, other))?.[1].pop()
    );
  };
}

function keyOf({ kind, name, title }: Pick<PlannedTask, 'kind' | 'name' | 'title'>): string {
  return name === undefined ? `${kind} title ${title}` : `${kind} id ${name}`;
}

/** Whether the text is the masked one with something in place of each mask. */
function fitsMasked(text: string, masked: string): boolean {
  const [start = '', ...pieces] = masked.split(MASK);
  const end = pieces.pop()!;
  let position = start.length;
  for (const piece of pieces) {
    const found = text.indexOf(piece, position);
    if (found < 0) return false;
    position = found + piece.length;
  }
  return text.startsWith(start) && text.slice(position).endsWith(end);
}
