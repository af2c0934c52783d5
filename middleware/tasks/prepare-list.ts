import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import { CmduxError, excerpt, toFailure, type Failure } from '../../common/errors.js';
import { fields, isRecord, parseOrThrow } from '../../common/validation/check.js';
import type { CommandsState } from '../../reducers/state/state.js';
import type { ListOf, ListSettings, RendererName, TaskData } from '../../reducers/tasks/definition.js';
import { planTasks, type PlannedTask } from '../../reducers/tasks/plan.js';
import type { ListRequest } from '../../reducers/tasks/task.js';
import { currentDirectory } from '../live/current-directory.js';
import { cancelSignalSchema } from '../live/split-options.js';
import { argsSchema, checkList, rendererSchema, settingsEntries, type CheckedList } from './check-list.js';
import { checkRollbacks } from './check-rollbacks.js';
import { checkSharedOptions } from './check-shared-options.js';
import type { AnyContext, TaskDefinition } from './definition.js';
import { expandList } from './expand/expand-list.js';
import type { ExpandedTask } from './expand/expanded-task.js';
import { findList, type NamedLists } from './expand/named-lists.js';
import type { Renderer } from './renderer.js';

/**
 * The options of `runTasks`. `concurrent`, `onFailure` and `renderer` win over the list's own.
 *
 * @example
 * engine.runTasks('release', { context: { dry: true }, renderer: 'default' });
 */
export interface RunTasksOptions<Context = AnyContext> extends ListSettings {
  /** Shared by every function, and returned in the report. It never enters an action. */
  context?: Context;
  /** Words for the list: appended if it is one command, and otherwise placed where `%args%` stands. */
  args?: readonly string[];
  /** The default is the list's own, or else `'silent'`. Off a terminal, `'default'` is `'verbose'`. */
  renderer?: RendererName | Renderer;
  cancelSignal?: AbortSignal;
}

export interface PreparedList {
  plan: PlannedTask[];
  definitions: ExpandedTask[];
  request?: ListRequest;
  options: RunTasksOptions;
  /** Why it is refused. The plan is then an empty list. */
  error?: Failure;
}

const plainOptions = {
  ...settingsEntries,
  args: argsSchema,
  context: v.optional(v.custom<AnyContext>(isRecord, 'must be an object')),
};
const optionSchemas = {
  plain: fields(plainOptions),
  live: fields({
    ...plainOptions,
    renderer: v.optional(v.union([rendererSchema, v.function()])),
    cancelSignal: cancelSignalSchema,
  }),
};

/** Checks a list and plans it. All that can be refused before anything runs is refused here. */
export function prepareList(
  named: NamedLists,
  { tasks, options: given, parent }: { tasks: unknown; options?: unknown; parent?: ExpandedTask },
  kind: 'plain' | 'live',
  state: CommandsState,
): PreparedList {
  const name = typeof tasks === 'string' ? excerpt(tasks) : undefined;
  let options: RunTasksOptions = {};
  try {
    options = parseOrThrow(optionSchemas[kind], given ?? {}, 'options');
    const { args = [] } = options;
    const { settings } = state;
    let list: ExpandedTask;
    // A group with `retry` and a deferred use add their own members, which have been expanded and checked.
    if (parent?.tasks && tasks === parent.tasks) list = { tasks: parent.tasks };
    else {
      const written: CheckedList =
        typeof tasks === 'string' ? findList(named, tasks) : checkWritten(tasks, 'tasks', kind);
      if (!parent) options = { ...options, renderer: options.renderer ?? written.renderer };
      const scope = parent?.scope ?? { lists: typeof tasks === 'string' ? [tasks] : [] };
      list = expandList(written, { named, settings, scope, args: parent ? undefined : args });
      checkRollbacks(list, state);
    }
    const { concurrent = list.concurrent, onFailure = list.onFailure } = options;
    const names = typeof tasks === 'string' ? [tasks] : namesUsedInTurn(tasks);
    const request = names && !parent ? { names, args: [...args], cwd: currentDirectory() } : undefined;
    return { ...planList({ ...list, id: name, concurrent, onFailure }), options, request };
  } catch (thrown) {
    return { ...planTasks<ExpandedTask>({ id: name, tasks: [] }), options, error: toFailure(thrown, 'BAD_INPUT') };
  }
}

/** Checks the `tasks` option of an engine, or of a config file. */
export function checkNamedLists(lists: Record<string, unknown>, kind: 'plain' | 'live'): Map<string, TaskDefinition> {
  const named = new Map(Object.entries(lists).map(([name, list]) => [name, checkWritten(list, `tasks.${name}`, kind)]));
  for (const [name, list] of named) {
    try {
      planList(expandList(list, { named, settings: { defaults: {} }, scope: { lists: [name] }, isPartial: true }));
    } catch (thrown) {
      const { code, message } = toFailure(thrown, 'BAD_INPUT');
      throw new CmduxError({ code, message: `tasks.${name}: ${message}` });
    }
  }
  return named;
}

function checkWritten(list: unknown, path: string, kind: 'plain' | 'live'): TaskDefinition {
  const root = checkList(list, path, kind);
  checkSharedOptions(root, path, Array.isArray(list) ? path : undefined);
  return root;
}

/** What to ask for to run named lists one after another. */
export function inTurn(names: readonly string[]): string | ListOf<TaskData> {
  return names.length === 1 ? names[0]! : { title: names.join(', '), tasks: names.map((use) => ({ use })) };
}

/** The reverse of `inTurn`, for a checked list. */
function namesUsedInTurn(list: unknown): string[] | undefined {
  const names = isRecord(list) ? (list.tasks as TaskDefinition[]).flatMap(({ use }) => use ?? []) : [];
  return names.length > 1 && isDeepStrictEqual(list, inTurn(names)) ? names : undefined;
}

/**
 * A group with `retry` plans its members anew for each attempt. They are also planned here, to find faults before
 * anything runs.
 */
function planList(list: ExpandedTask): Pick<PreparedList, 'plan' | 'definitions'> {
  const planned = planTasks(list);
  for (const { tasks, retry, concurrent, isDeferred } of planned.definitions)
    if (tasks && retry && !isDeferred) planList({ tasks, concurrent });
  return planned;
}
