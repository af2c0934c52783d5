import { excerpt, type Failure } from '../../common/errors.js';
import { suggest } from '../../common/validation/suggest.js';
import { getItem, type Table } from '../state/table.js';
import { isOver, type Task } from './task.js';

export type Readiness =
  | { status: 'ready'; service: Task }
  /** The answer stays the same until a service changes, or the task `on` does. */
  | { status: 'waiting'; on: string }
  | { status: 'never'; error: Failure };

/** Whether the service of a list that has this `id` in its definition or in the store, or else this title, is up. */
export function readinessOf(tasks: Table<Task>, listId: string, name: string): Readiness {
  const [list, ...inside] = listTree(tasks, listId);
  // A list that was refused has no tasks, and says why a moment after it has started.
  if (!list || (inside.length === 0 && !isOver(list))) return { status: 'waiting', on: listId };
  if (inside.length === 0 && list.error) return { status: 'never', error: list.error };

  const services = inside.filter(({ kind }) => kind === 'service');
  const byId = services.filter((task) => task.name === name || task.id === name);
  const matches = byId.length > 0 ? byId : services.filter(({ title }) => title === name);
  const service = matches.find((task) => !isOver(task)) ?? matches.at(-1);
  if (service?.status === 'ready') return { status: 'ready', service };
  if (service && !isOver(service)) return { status: 'waiting', on: service.id };

  // A function may yet add the service, or add it again when it is retried.
  const adder = (service ? ancestorsOf(tasks, service) : inside).findLast(
    (task) => task.kind === 'function' && !isOver(task),
  );
  if (adder) return { status: 'waiting', on: adder.id };
  return { status: 'never', error: service ? explainEnd(service, name) : explainAbsence(list, services, name) };
}

function listTree(tasks: Table<Task>, id: string): Task[] {
  const task = getItem(tasks, id);
  return task ? [task, ...task.children.flatMap((child) => listTree(tasks, child))] : [];
}

function ancestorsOf(tasks: Table<Task>, { parent }: Task): Task[] {
  const task = parent === undefined ? undefined : getItem(tasks, parent);
  return task ? [task, ...ancestorsOf(tasks, task)] : [];
}

function explainEnd({ status, error, reason }: Task, name: string): Failure {
  const outcome = status === 'succeeded' ? 'has stopped' : status === 'failed' ? 'failed' : `was ${status}`;
  const code = error?.code ?? (status === 'cancelled' ? 'CANCELLED' : 'TASK_FAILED');
  return { code, message: `The service "${excerpt(name)}" ${outcome}. ${error?.message ?? reason ?? ''}`.trimEnd() };
}

function explainAbsence(list: Task, services: Task[], name: string): Failure {
  const names = services.map((service) => service.name ?? service.title);
  const known =
    names.length > 0 ? ` There are: ${excerpt(names.join(', '), 200)}.` : ' A service is a task with `ready`.';
  // The function that would have added the service may be what failed.
  const hint = list.error ? ` ${list.error.message}` : suggest(name, names) || known;
  return { code: 'BAD_INPUT', message: `The list has no service named "${excerpt(name)}".${hint}` };
}
