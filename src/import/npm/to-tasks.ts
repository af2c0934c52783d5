import type { TaskDefinition, TaskList } from '../../../middleware/tasks/definition.js';
import type { ShellStep } from './step.js';

/** A string runs as an npm script does. */
export type Member = TaskDefinition | string;

export function toShellTask({ source, title }: ShellStep): Member {
  return title ? { title, run: source, options: { shell: true, preferLocal: true } } : source;
}

/** Makes at most one task of those that run in turn. `isInContinuing` is whether it would inherit `'continue'`. */
export function toGroup(tasks: Member[], isInContinuing: boolean): Member[] {
  return tasks.length > 1 ? [{ ...(isInContinuing && { onFailure: 'cancel' }), tasks }] : tasks;
}

/** Gives the shortest form of a list. */
export function toList(tasks: Member[], cwd: string | undefined): TaskList | string {
  const only = tasks.length === 1 ? tasks[0] : undefined;
  const group = typeof only === 'object' && only.tasks ? { ...only, tasks: only.tasks } : undefined;
  if (cwd) return { ...group, options: { cwd, ...group?.options }, tasks: group?.tasks ?? tasks };
  return typeof only === 'string' ? only : (group ?? tasks);
}
