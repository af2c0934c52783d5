import type { PreparedList } from '../../../middleware/tasks/prepare-list.js';
import type { PlannedTask } from '../../../reducers/tasks/plan.js';
import type { RecordedTask } from '../../history/recorded-list.js';
import { matchRecorded } from './match-recorded.js';

const SUCCEEDED = 'It succeeded before.';
const LEFT_OUT = 'It was left out before.';

/**
 * Gives `skip` to each task of a prepared list that need not be repeated, and returns those tasks. The definitions are
 * changed in place, since every use of a list shares them.
 */
export function skipSucceeded(prepared: PreparedList, recorded: RecordedTask[]): RecordedTask[] {
  const { plan, definitions } = prepared;
  const before = matchRecorded(prepared, recorded);
  const unfinished = plan.flatMap(({ disabled }, index) => (disabled || isDone(before[index]) ? [] : index));
  const repeated = new Set([...withWhatTheyNeed(unfinished, plan)].map((index) => definitions[index]));
  const skipped: RecordedTask[] = [];
  definitions.forEach((definition, index) => {
    const task = before[index];
    if (!task || repeated.has(definition)) return;
    definition.skip = task.status === 'succeeded' ? SUCCEEDED : (task.reason ?? LEFT_OUT);
    skipped.push(task);
  });
  return skipped;
}

/** What failed under a function that succeeded belongs to its earlier attempts. */
export function isAllDone(tasks: RecordedTask[]): boolean {
  return tasks.every((task) => isDone(task) && (task.kind !== 'group' || isAllDone(task.tasks)));
}

function isDone(task: RecordedTask | undefined): boolean {
  return task?.status === 'succeeded' || task?.status === 'skipped' || task?.status === 'disabled';
}

/** Adds the groups around these tasks, the services that are up while they run, and the clean-up after them. */
function withWhatTheyNeed(tasks: number[], plan: PlannedTask[]): Set<number> {
  const needed = new Set(plan.flatMap(({ needs }) => needs));
  const comesWith = plan.map((): number[] => []);
  const inCleanUp = new Set<number>();
  plan.forEach(({ parent, kind, keep, always, needs }, index) => {
    if (parent < 0) return;
    if (always || inCleanUp.has(parent)) inCleanUp.add(index);
    comesWith[index]!.push(parent, ...needs.filter((need) => plan[need]!.kind === 'service'));
    // A kept service is up for the whole list, and one that no task names is up for its whole group.
    if (keep) comesWith[0]!.push(index);
    else if (inCleanUp.has(index) || (kind === 'service' && !needed.has(index))) comesWith[parent]!.push(index);
  });
  const repeated = new Set(tasks);
  for (const index of repeated) for (const other of comesWith[index]!) repeated.add(other);
  return repeated;
}
