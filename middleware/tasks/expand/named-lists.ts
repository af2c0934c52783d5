import { badInput, excerpt } from '../../../common/errors.js';
import { suggest } from '../../../common/validation/suggest.js';
import { hasArgsPlace } from '../../../reducers/tasks/place-args.js';
import type { TaskDefinition } from '../definition.js';

export type NamedLists = ReadonlyMap<string, TaskDefinition>;

/** How a list takes arguments: after its one command, where `%args%` stands, or not at all. */
export type ArgsRule = 'append' | 'place' | 'none';

export function findList(named: NamedLists, name: string): TaskDefinition {
  const list = named.get(name);
  if (list) return list;
  const known = named.size > 0 ? ` There are: ${excerpt([...named.keys()].join(', '), 200)}.` : '';
  throw badInput(`There is no task list named "${excerpt(name)}".${suggest(name, named.keys()) || known}`);
}

/** Gives a function that says how a list takes arguments. It looks at each list once, however the lists use each other. */
export function createArgsRules(named: NamedLists): (list: TaskDefinition | undefined) => ArgsRule {
  const known = new Map<TaskDefinition, ArgsRule>();
  return ruleOf;

  function ruleOf(list: TaskDefinition | undefined): ArgsRule {
    if (!list) return 'none';
    if (!known.has(list)) {
      // A cycle ends here. It is refused when the list is expanded.
      known.set(list, 'none');
      known.set(list, hasPlace(list) ? 'place' : isOneCommand(list) ? 'append' : 'none');
    }
    return known.get(list)!;
  }

  function hasPlace(task: TaskDefinition | string): boolean {
    if (typeof task === 'string') return hasArgsPlace(task);
    const { run, rollback, use, args, tasks = [] } = task;
    if (hasArgsPlace(run) || hasArgsPlace(rollback) || hasArgsPlace(args)) return true;
    return use === undefined || args ? tasks.some(hasPlace) : ruleOf(named.get(use)) === 'place';
  }

  function isOneCommand(task: TaskDefinition | string): boolean {
    if (typeof task === 'string' || task.run !== undefined) return true;
    if (task.use !== undefined)
      return ruleOf(named.get(task.use)) === 'append' || (!!task.args && ruleOf(named.get(task.use)) === 'place');
    return task.tasks?.length === 1 && isOneCommand(task.tasks[0]!);
  }
}
