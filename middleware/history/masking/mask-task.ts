import type { CommandsState } from '../../../reducers/state/state.js';
import { getItem } from '../../../reducers/state/table.js';
import type { Task } from '../../../reducers/tasks/task.js';
import { linesWith } from './list-secrets.js';
import { MASK } from './ranges.js';
import type { Secrets } from './secrets.js';

/** A list's arguments may be secret only in the command that they join, as `-p…` is after `mysql`. */
export function maskTask(task: Task, state: CommandsState, secrets: Secrets): Task {
  const masked = secrets.mask(task);
  if (!task.request || !masked.request) return masked;
  const titles = task.request.args.length > 0 ? [...titlesOf(task, state), ...linesWith(task.request.args)] : [];
  const pairs = titles.map((title) => ({ title, shown: secrets.mask({ title }).title }));
  const isHidden = (word: string): boolean =>
    pairs.some(({ title, shown }) => title.includes(word) && !shown.includes(word));
  if (masked.request === task.request && !task.request.args.some(isHidden)) return masked;
  const args = masked.request.args.map((word) => (isHidden(word) ? MASK : word));
  return { ...masked, request: { ...masked.request, args, masked: true } };
}

function titlesOf({ title, children }: Task, state: CommandsState): string[] {
  const members = children.flatMap((id) => getItem(state.tasks, id) ?? []);
  return [title, ...members.flatMap((member) => titlesOf(member, state))];
}
