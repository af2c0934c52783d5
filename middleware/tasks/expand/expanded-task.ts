import { isRecord } from '../../../common/validation/check.js';
import { mergeOptions, type RunOptions } from '../../../reducers/options/run-options.js';
import type { LiveRunOptions } from '../../live/live-options.js';
import type { AnchoredDirectories } from '../anchored-directories.js';
import type { TaskDefinition } from '../definition.js';

/** A task as it runs: strings and uses are spelled out, arguments are in place, and `options` has the shared ones. */
export interface ExpandedTask extends Omit<TaskDefinition, 'tasks'> {
  tasks?: readonly ExpandedTask[];
  /** What reaches the commands that its function or its rollback runs, and the tasks that it adds. */
  scope?: Scope;
  /** Of the tasks that have the same key, only the first to get its turn runs. */
  onceKey?: string;
  /** A later use of a list. Its members are planned only if it turns out to be the first to get its turn. */
  isDeferred?: boolean;
}

/** What a task inherits from the lists and groups around it. */
export interface Scope {
  options?: LiveRunOptions;
  /** The `cwd` and `localDir` that hold here, and how a config file wrote them. */
  directories?: AnchoredDirectories;
  /** The named lists that it is inside, outermost first. */
  lists: readonly string[];
}

/** As `mergeOptions`, for options that may hold URLs and functions. Bad options stay bad, for the run to refuse. */
export function overShared<Own>(shared: LiveRunOptions | undefined, own: Own): Own | LiveRunOptions | undefined {
  if (own === undefined) return shared;
  const canMerge = shared && isRecord(own) && (own.env === undefined || isRecord(own.env));
  return canMerge ? mergeOptions(shared as RunOptions, own) : own;
}

/** A rollback runs where and as its task did. The task's input, output and exit codes are no business of its. */
export function rollbackOptions({ options = {} }: ExpandedTask): LiveRunOptions {
  const { on, cwd, projectDir, env, envFile, extendEnv, shell, preferLocal, localDir, uid, gid } = options;
  return { on, cwd, projectDir, env, envFile, extendEnv, shell, preferLocal, localDir, uid, gid };
}

/** The same over the shared options, which a task's controls would add. For planning a rollback without running it. */
export function wholeRollbackOptions(task: ExpandedTask): LiveRunOptions | undefined {
  return overShared(task.scope?.options, rollbackOptions(task));
}
