import { CmduxError, excerpt, type Failure } from '../../common/errors.js';
import { formatStages, formatTyped } from '../../reducers/mapper/quote.js';
import type { Command } from '../../reducers/mapper/resolve.js';
import { forbidden } from '../../reducers/policy/decide.js';
import { planRun } from '../../reducers/runs/plan.js';
import type { CommandsState } from '../../reducers/state/state.js';
import { checkRequest } from '../live/check-request.js';
import { wholeRollbackOptions, type ExpandedTask } from './expand/expanded-task.js';

/** Throws for a rollback that would be refused. When its turn comes, it is too late to find that out. */
export function checkRollbacks(task: ExpandedTask, state: CommandsState, seen = new Set<unknown>()): void {
  const { rollback, skip, enabled, tasks } = task;
  if (enabled === false || (skip && typeof skip !== 'function')) return;
  if (rollback && typeof rollback !== 'function') {
    const fault = findFault(rollback, wholeRollbackOptions(task), state);
    const shown = excerpt(formatTyped(rollback), 200);
    if (fault) throw new CmduxError({ ...fault, message: `The rollback \`${shown}\` cannot run. ${fault.message}` });
  }
  // The uses of a list share its members.
  if (!tasks || seen.has(tasks)) return;
  seen.add(tasks);
  for (const member of tasks) checkRollbacks(member, state, seen);
}

function findFault(command: Command, options: unknown, state: CommandsState): Failure | undefined {
  const { request, error } = checkRequest({ command, options });
  const plan = planRun(state, request, { cwd: '/', error });
  if (!plan.ok) return plan.error;
  return plan.policy?.decision === 'deny' ? forbidden(plan.policy, formatStages(plan.stages)) : undefined;
}
