import type { Failure } from '../../common/errors.js';

const MAX_OUTPUT_LENGTH = 500;

/** `blocked` never started because a need did not succeed. `disabled` was left out by `enabled`. */
export type FinalTaskStatus = 'succeeded' | 'failed' | 'skipped' | 'disabled' | 'blocked' | 'cancelled' | 'interrupted';
/** `held` waits for a release that names the task. `ready` is a service that is up. */
export type TaskStatus = 'waiting' | 'held' | 'running' | 'ready' | FinalTaskStatus;
export type TaskKind = 'command' | 'service' | 'function' | 'group';

/** What it takes to run named lists again. */
export interface ListRequest {
  /** There are several for a list that does nothing but `use` them in turn. */
  names: string[];
  args: string[];
  /** The host's directory. */
  cwd: string;
  /** The command line adds the file that `--config` named, and the list that `cmdux rerun` repeated. */
  config?: string;
  rerunOf?: string;
  onlyFailed?: boolean;
  /** Outside the process, says that a secret in it was masked. It then cannot be run again. */
  masked?: true;
}

/**
 * The store's record of one task. A list is the task at the root: it has no `parent`, and `list` is its own id.
 *
 * @example
 * const titles = selectTask(state, handle.id)!.children.map((id) => selectTask(state, id)!.title);
 */
export interface Task {
  id: string;
  /** The `id` that its definition gave it, or the name of a named list. */
  name?: string;
  title: string;
  kind: TaskKind;
  status: TaskStatus;
  list: string;
  parent?: string;
  children: readonly string[];
  /** Only on a list: its place among this store's requests. */
  order?: number;
  /** Only on a list that was asked for by name. */
  request?: ListRequest;
  /** The latest run that it dispatched. */
  runId?: string;
  /** The latest line from a function. A command's output is in its run. */
  output?: string;
  /** Why it was skipped, blocked or cancelled. */
  reason?: string;
  error?: Failure;
  allowFailure?: true;
  keep?: true;
  keepOutput?: true;
  /** How many times a function or a service has been tried again. A command's run counts its own attempts. */
  retries?: number;
  /** How many times a service has been restarted, after it died or on demand. It is `running` until it is ready again. */
  restarts?: number;
  rollback?: 'running' | 'succeeded' | 'failed';
  rollbackError?: Failure;
  startedAt?: number;
  finishedAt?: number;
  /** Measured apart from the two times above, so it is right even if the system's clock was set between them. */
  durationMs?: number;
}

/** The last line that has anything in it. A progress bar's carriage return starts a new one. */
export function lastLine(text: string): string {
  const trimmed = text.trimEnd();
  const start = Math.max(trimmed.lastIndexOf('\n'), trimmed.lastIndexOf('\r')) + 1;
  return trimmed.slice(start, start + MAX_OUTPUT_LENGTH);
}

export function withChildren(task: Task, added: readonly string[]): Task {
  // Frozen here, so that Immer's deep freeze does not visit each id.
  return { ...task, children: Object.freeze([...task.children].concat(added)) };
}

export function canRestart({ kind, status, rollback }: Task): boolean {
  return kind === 'service' && (status === 'ready' || status === 'running') && !rollback;
}

export function isOver({ status }: Pick<Task, 'status'>): boolean {
  return status !== 'waiting' && status !== 'held' && status !== 'running' && status !== 'ready';
}
