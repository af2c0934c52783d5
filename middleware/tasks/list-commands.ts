import type { Command } from '../../reducers/mapper/resolve.js';
import type { RunOptions } from '../../reducers/options/run-options.js';
import { planRun } from '../../reducers/runs/plan.js';
import type { CommandsState } from '../../reducers/state/state.js';
import { checkRequest } from '../live/check-request.js';
import { currentDirectory } from '../live/current-directory.js';
import type { ListPreview } from '../live/list-preview.js';
import type { LiveRunOptions } from '../live/live-options.js';
import { wholeRollbackOptions, type ExpandedTask } from './expand/expanded-task.js';

/** Checking a web stream locks it, which is for its run to do. */
const NO_STREAMS = { stdin: undefined, stdout: undefined, stderr: undefined };

/** Resolves the commands of a list, including those that are planned only when their turn comes. */
export function previewCommands(root: ExpandedTask, state: CommandsState): Omit<ListPreview, 'args'> {
  const tasks = withMembers(root);
  const cwd = currentDirectory();
  const commands = tasks.flatMap(commandsOf).flatMap(({ command, options }) => {
    const { request, error } = checkRequest({ command, options: { ...options, ...NO_STREAMS } });
    // The policy judges each command when its turn comes, and is not needed here.
    const plan = planRun(state, request, { cwd, error, links: { exempt: true } });
    return plan.ok ? [{ typed: request.command, stages: plan.stages, options: plan.options }] : [];
  });
  const shared = tasks.flatMap(({ run, scope }) => (run === undefined ? [scope?.options as RunOptions] : []));
  return { commands, shared: [state.settings.defaults, ...new Set(shared)] };
}

/** A task's command and the command that rolls it back, each with the options that it runs with. */
export function commandsOf(task: ExpandedTask): { command: Command; options?: LiveRunOptions }[] {
  const { run, options, rollback } = task;
  const own = run === undefined ? [] : [{ command: run, options }];
  if (!rollback || typeof rollback === 'function') return own;
  return [...own, { command: rollback, options: wholeRollbackOptions(task) }];
}

/** The uses of a list share its members, so each is given once. */
function withMembers(root: ExpandedTask): ExpandedTask[] {
  const found = new Set([root]);
  for (const { tasks = [] } of found) for (const member of tasks) found.add(member);
  return [...found];
}
