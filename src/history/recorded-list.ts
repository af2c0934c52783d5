import type { Failure } from '../../common/errors.js';
import type { Replay } from '../../middleware/history/disk/replay.js';
import { quoteWords } from '../../reducers/mapper/quote.js';
import type { Run } from '../../reducers/runs/run.js';
import type { ListRequest, Task, TaskStatus } from '../../reducers/tasks/task.js';

/**
 * A task list in history. The fields that a run has too mean the same, and only a list has `kind`.
 *
 * @example
 * const [release] = history.lists({ text: 'release', limit: 1 });
 */
export interface RecordedList {
  kind: 'list';
  id: string;
  name?: string;
  title: string;
  status: TaskStatus;
  /** As in `tasks test -- add.test`, or the title of a list that has no name. */
  command: string;
  cwd?: string;
  request?: ListRequest;
  order: number;
  requestedAt: number;
  finishedAt?: number;
  durationMs?: number;
  error?: Failure;
}

/**
 * A task of a recorded list.
 *
 * @example
 * for (const { title, runs } of history.tasks(list.id)!) console.log(title, runs.at(-1)?.exitCode);
 */
export interface RecordedTask extends Omit<Task, 'children'> {
  /** The title that it began with, if it changed that. */
  plannedTitle?: string;
  tasks: RecordedTask[];
  /** Every run that it started, with restarts and a rollback. */
  runs: Run[];
}

export function isList(recorded: Run | RecordedList): recorded is RecordedList {
  return 'kind' in recorded;
}

export function viewList(list: Task): RecordedList {
  const { id, name, title, status, request, order = 0, startedAt, finishedAt, error } = list;
  return {
    kind: 'list',
    id,
    ...(name !== undefined && { name }),
    title,
    status,
    command: request ? formatRequest(request) : title,
    ...(request && { cwd: request.cwd, request }),
    order,
    requestedAt: startedAt ?? finishedAt ?? 0,
    ...(finishedAt !== undefined && { finishedAt }),
    ...durationOf(list),
    ...(error && { error }),
  };
}

export function viewTasks({ tasks, runs, plannedTitles }: Replay, listId: string): RecordedTask[] {
  const runsByTask = new Map<string | undefined, Run[]>();
  for (const run of runs.values()) if (!runsByTask.get(run.task)?.push(run)) runsByTask.set(run.task, [run]);
  // A damaged recording may lack a task, or name one as its own child.
  const seen = new Set([listId]);
  const view = (id: string): RecordedTask[] => {
    if (seen.has(id) || !tasks.has(id)) return [];
    seen.add(id);
    const { children, ...task } = tasks.get(id)!;
    const renamed = plannedTitles.has(id) && { plannedTitle: plannedTitles.get(id) };
    return [
      { ...task, ...durationOf(task), ...renamed, tasks: children.flatMap(view), runs: runsByTask.get(id) ?? [] },
    ];
  };
  return tasks.get(listId)?.children.flatMap(view) ?? [];
}

/** An older recording has only the two times. */
function durationOf(task: Pick<Task, 'startedAt' | 'finishedAt' | 'durationMs'>): { durationMs?: number } {
  const { startedAt, finishedAt, durationMs } = task;
  if (startedAt === undefined || finishedAt === undefined) return {};
  return { durationMs: durationMs ?? Math.max(0, finishedAt - startedAt) };
}

function formatRequest({ names, args }: ListRequest): string {
  return quoteWords(['tasks', ...names, ...(args.length > 0 ? ['--', ...args] : [])]);
}
