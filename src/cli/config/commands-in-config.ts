import { checkRequest } from '../../../middleware/live/check-request.js';
import { expandList } from '../../../middleware/tasks/expand/expand-list.js';
import type { ExpandedTask } from '../../../middleware/tasks/expand/expanded-task.js';
import type { NamedLists } from '../../../middleware/tasks/expand/named-lists.js';
import { commandsOf } from '../../../middleware/tasks/list-commands.js';
import { textsOfMapping, type Mapping } from '../../../reducers/mapper/mapping.js';
import type { Command } from '../../../reducers/mapper/resolve.js';
import { planRun, type Plan } from '../../../reducers/runs/plan.js';
import type { CommandsState } from '../../../reducers/state/state.js';
import { CmduxError, excerpt, type Outcome } from '../../../common/errors.js';
import type { OwnedPlan } from './programs.js';

export interface ConfigCommand extends OwnedPlan {
  /** The command lines that were written for it, and that no shell reads. */
  plainLines: string[];
  /** How to give it a shell. */
  shellSetting: string;
}

/** For a mapping that cannot be resolved without its `%1%` and so on. */
const SAMPLE_WORDS = Array<string>(9).fill('a word');

/** Each alias and each of its sub-commands. */
export function commandsOfMappings(
  state: CommandsState,
  mappings = state.mappings,
  parents: Mapping[] = [],
): ConfigCommand[] {
  return mappings.flatMap((mapping) => {
    const chain = [...parents, mapping];
    const words = chain.map(({ alias }) => alias);
    const planWith = (typed: string[]): Outcome<Plan> =>
      planRun(state, { command: [...words, ...typed] }, { cwd: process.cwd() });
    const bare = planWith([]);
    const plan = bare.ok ? bare : planWith(SAMPLE_WORDS);
    const hasShell = chain.some(({ shell, run }) => shell ?? run?.shell);
    const plainLines = hasShell ? [] : textsOfMapping(mapping);
    const owner = `alias ${excerpt(words.join(' '))}`;
    const own = plan.ok ? [{ owner, plan, plainLines, shellSetting: 'shell: true' }] : [];
    return [...own, ...commandsOfMappings(state, mapping.mappings ?? [], chain)];
  });
}

/** The commands and rollbacks of the lists. What cannot be resolved is left out, since the preview reports it. */
export function commandsOfLists(state: CommandsState, named: NamedLists): ConfigCommand[] {
  return [...named].flatMap(([name, list]) => {
    try {
      const root = expandList(list, { named, settings: state.settings, scope: { lists: [name] }, args: [] });
      return commandsOfTask(state, root, new Set());
    } catch (thrown) {
      if (thrown instanceof CmduxError) return [];
      throw thrown;
    }
  });
}

/** The uses of a list share its members, which `seen` holds. */
function commandsOfTask(state: CommandsState, task: ExpandedTask, seen: Set<unknown>): ConfigCommand[] {
  const { scope, skip, enabled, tasks = [] } = task;
  if (enabled === false || (skip && typeof skip !== 'function')) return [];
  const owner = `tasks.${excerpt(scope?.lists.at(-1) ?? '')}`;
  const describe = (command: Command, given: unknown): ConfigCommand[] => {
    const { request, error } = checkRequest({ command, options: given });
    const plan = planRun(state, request, { cwd: process.cwd(), error });
    if (!plan.ok) return [];
    const plainLines = typeof command === 'string' && !plan.stages[0]?.shell ? [command] : [];
    return [{ owner, plan, plainLines, shellSetting: 'options: { shell: true }' }];
  };
  const members = seen.has(tasks) ? [] : tasks;
  seen.add(tasks);
  return [
    ...commandsOf(task).flatMap(({ command, options }) => describe(command, options)),
    ...members.flatMap((member) => commandsOfTask(state, member, seen)),
  ];
}
