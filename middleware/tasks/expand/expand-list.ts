import { badInput, excerpt } from '../../../common/errors.js';
import type { Command } from '../../../reducers/mapper/resolve.js';
import { systemShellOf } from '../../../reducers/runs/placement.js';
import type { Settings } from '../../../reducers/state/state.js';
import { placeArgs, placeInWords, withArgsPlace } from '../../../reducers/tasks/place-args.js';
import { anchoredInside } from '../anchored-directories.js';
import { limitList } from '../check-list.js';
import type { TaskDefinition } from '../definition.js';
import { overShared, type ExpandedTask, type Scope } from './expanded-task.js';
import { createArgsRules, findList, type NamedLists } from './named-lists.js';

export interface ExpandOptions {
  named: NamedLists;
  settings: Pick<Settings, 'defaults' | 'systemShell' | 'remoteRunners'>;
  scope: Scope;
  /** Without them `%args%` is left as it stands, as it is in the tasks that a function adds. */
  args?: readonly string[];
  /** Takes an unknown list for an empty one. Another config file may have it. */
  isPartial?: boolean;
}

/** Where a task stands, and the arguments that reach it. */
interface Place {
  scope: Scope;
  args?: readonly string[];
  /** The task is its list's one command, or leads to it. */
  appends: boolean;
  depth: number;
}

interface UsedList {
  group: ExpandedTask;
  size: number;
  hasKept: boolean;
}

/** Spells out a checked list. Throws for an unknown list, a cycle, or arguments that have no safe place. */
export function expandList(list: TaskDefinition, options: ExpandOptions): ExpandedTask {
  const { named, settings, isPartial } = options;
  const argsRuleOf = createArgsRules(named);
  const used = new Map<string, UsedList>();
  let count = 0;
  let keptCount = 0;
  const root = expandRoot(list, { scope: options.scope, args: options.args, appends: false, depth: 0 });
  // An unknown list or a cycle is the better explanation, so this comes second.
  refuseUnwantedArgs(list, options.args, options.scope.lists.at(-1));
  return root;

  function expandRoot(root: TaskDefinition, place: Place): ExpandedTask {
    return expandTask(root, { ...place, appends: !!place.args?.length && argsRuleOf(root) === 'append' });
  }

  function expandTask(given: TaskDefinition | string, place: Place): ExpandedTask {
    limitList(count++, place.depth);
    const { tasks, ...task } = typeof given === 'string' ? toScript(given, place.scope) : given;
    const options = overShared(place.scope.options, task.options);
    const scope = scopeInside(task, place.scope);
    const expanded: ExpandedTask = { ...task, options, scope };
    if (task.keep) keptCount++;
    if (task.run !== undefined)
      expanded.run = placeIn(expanded, place.appends ? withArgsPlace(task.run) : task.run, place);
    if (task.rollback && typeof task.rollback !== 'function')
      expanded.rollback = placeIn(expanded, task.rollback, place);
    if (tasks) {
      const inside = { ...place, scope, depth: place.depth + 1 };
      expanded.tasks = tasks.map((member) => expandTask(member, inside));
    }
    return task.use === undefined ? expanded : expandUse(expanded, task.use, { ...place, scope });
  }

  function toScript(run: string, { options: shared }: Scope): TaskDefinition {
    const shell = shared?.shell || settings.defaults.shell || true;
    return { run, options: { shell, preferLocal: shared?.preferLocal ?? true } };
  }

  /** PowerShell takes its words from variables, which are added to the task's options. */
  function placeIn(task: ExpandedTask, command: Command, { args }: Place): Command {
    if (!args) return command;
    const shell = task.options?.shell ?? settings.defaults.shell;
    const name =
      shell === true
        ? systemShellOf(settings, task.options?.on ?? settings.defaults.on)
        : shell
          ? String(shell)
          : undefined;
    const placed = placeArgs(command, args, name);
    if (placed.env) task.options = overShared(task.options, { env: placed.env });
    return placed.command;
  }

  function expandUse(task: ExpandedTask, name: string, place: Place): ExpandedTask {
    const { lists } = place.scope;
    if (lists.includes(name)) {
      const cycle = [...lists.slice(lists.indexOf(name)), name].map((each) => excerpt(each));
      throw badInput(`These lists use each other: ${cycle.join(' → ')}. Remove one use.`);
    }
    const definition = isPartial && !named.has(name) ? { tasks: [] } : findList(named, name);
    const args = argsOfUse(task, definition, place);
    const onceKey = JSON.stringify([name, ...(args ?? [])]);
    const earlier = used.get(onceKey);
    const { group, size, hasKept } = earlier ?? expandUsedList(definition, name, { ...place, args });
    used.set(onceKey, { group, size, hasKept });
    // A kept service must be in the plan from the start. Added later, it would keep its task from ever ending.
    if (earlier && hasKept) {
      limitList((count += size), place.depth);
      keptCount++;
    }
    return {
      ...task,
      title: task.title ?? group.title ?? name,
      concurrent: group.concurrent,
      onFailure: task.onFailure ?? group.onFailure,
      tasks: group.tasks,
      onceKey,
      isDeferred: earlier && !hasKept,
    };
  }

  function expandUsedList(definition: TaskDefinition, name: string, place: Place): UsedList {
    const before = { count, keptCount };
    const group = expandRoot(definition, { ...place, scope: { ...place.scope, lists: [...place.scope.lists, name] } });
    return { group, size: count - before.count, hasKept: keptCount > before.keptCount };
  }

  /** A used list gets the `args` of its task. Without those, it gets its user's if it has a place for them. */
  function argsOfUse({ use, args: own }: ExpandedTask, definition: TaskDefinition, place: Place): Place['args'] {
    if (isPartial) return undefined;
    const { args = [], appends } = place;
    if (!own) return appends || argsRuleOf(definition) === 'place' ? args : [];
    const words = [...placeInWords(own, args), ...(appends ? args : [])];
    refuseUnwantedArgs(definition, words, use);
    return words;
  }

  function refuseUnwantedArgs(definition: TaskDefinition, args: Place['args'], name: string | undefined): void {
    if (!args?.length || argsRuleOf(definition) !== 'none') return;
    const subject = name === undefined ? 'This list' : `The list "${excerpt(name)}"`;
    throw badInput(`${subject} takes no arguments, since it is not one command. Put %args% where they should go.`);
  }
}

/** A command's options are its own, except that a function which rolls it back is in the same project. */
function scopeInside({ run, options }: TaskDefinition, outer: Scope): Scope {
  if (!options) return outer;
  const added = run === undefined ? options : options.projectDir && { projectDir: options.projectDir };
  const directories = anchoredInside(options, outer.directories);
  return { ...outer, directories, ...(added && { options: overShared(outer.options, added) }) };
}
