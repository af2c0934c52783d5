import * as v from 'valibot';
import { badInput, CmduxError, excerpt, toFailure, type Failure } from '../../common/errors.js';
import { fields, isRecord, parseOrThrow } from '../../common/validation/check.js';
import { suggest } from '../../common/validation/suggest.js';
import type { ListSettings } from '../../reducers/tasks/definition.js';
import { planTasks, type PlannedTask } from '../../reducers/tasks/plan.js';
import { cancelSignalSchema } from '../live/split-options.js';
import { checkList, settingsEntries } from './check-list.js';
import type { AnyContext, TaskDefinition } from './definition.js';
import type { Renderer } from './renderer.js';

export type RendererName = 'default' | 'verbose' | 'silent';

/**
 * The options of `runTasks`. `concurrent` and `onFailure` win over the list's own.
 *
 * @example
 * engine.runTasks('release', { context: { dry: true }, renderer: 'default' });
 */
export interface RunTasksOptions<Context = AnyContext> extends ListSettings {
  /** Shared by every function, and returned in the report. It never enters an action. */
  context?: Context;
  /** The default is `'silent'`. Off a terminal, `'default'` is `'verbose'`. */
  renderer?: RendererName | Renderer;
  cancelSignal?: AbortSignal;
}

export interface PreparedList {
  plan: PlannedTask[];
  definitions: TaskDefinition[];
  options: RunTasksOptions;
  /** Why it is refused. The plan is then an empty list. */
  error?: Failure;
}

const plainOptions = { ...settingsEntries, context: v.optional(v.custom<AnyContext>(isRecord, 'must be an object')) };
const optionSchemas = {
  plain: fields(plainOptions),
  live: fields({
    ...plainOptions,
    renderer: v.optional(v.union([v.picklist(['default', 'verbose', 'silent']), v.function()])),
    cancelSignal: cancelSignalSchema,
  }),
};

/** Checks a list and plans it. All that can be refused before anything runs is refused here. */
export function prepareList(
  named: ReadonlyMap<string, TaskDefinition>,
  given: { tasks: unknown; options?: unknown },
  kind: 'plain' | 'live',
): PreparedList {
  const name = typeof given.tasks === 'string' ? excerpt(given.tasks) : undefined;
  let options: RunTasksOptions = {};
  try {
    options = parseOrThrow(optionSchemas[kind], given.options ?? {}, 'options');
    const list = typeof given.tasks === 'string' ? findList(named, given.tasks) : checkList(given.tasks, 'tasks', kind);
    const { concurrent = list.concurrent, onFailure = list.onFailure } = options;
    return { ...planList({ ...list, id: name, concurrent, onFailure }), options };
  } catch (thrown) {
    return { ...planTasks<TaskDefinition>({ id: name, tasks: [] }), options, error: toFailure(thrown, 'BAD_INPUT') };
  }
}

/** Checks the `tasks` option of an engine, or of a config file. */
export function checkNamedLists(lists: Record<string, unknown>, kind: 'plain' | 'live'): Map<string, TaskDefinition> {
  const checked = Object.entries(lists).map(([name, list]) => {
    const root = checkList(list, `tasks.${name}`, kind);
    try {
      planList(root);
    } catch (thrown) {
      const { code, message } = toFailure(thrown, 'BAD_INPUT');
      throw new CmduxError({ code, message: `tasks.${name}: ${message}` });
    }
    return [name, root] as const;
  });
  return new Map(checked);
}

function findList(named: ReadonlyMap<string, TaskDefinition>, name: string): TaskDefinition {
  const list = named.get(name);
  if (list) return list;
  const known = named.size > 0 ? ` There are: ${excerpt([...named.keys()].join(', '), 200)}.` : '';
  throw badInput(`There is no task list named "${excerpt(name)}".${suggest(name, named.keys()) || known}`);
}

/**
 * A group with `retry` plans its members anew for each attempt. They are also planned here, to find faults before
 * anything runs.
 */
function planList(list: TaskDefinition): Pick<PreparedList, 'plan' | 'definitions'> {
  const planned = planTasks(list);
  for (const { tasks, retry, concurrent } of planned.definitions) if (tasks && retry) planList({ tasks, concurrent });
  return planned;
}
