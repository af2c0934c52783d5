import { resolve, sep } from 'node:path';
import type { LiveRunOptions } from '../../middleware/live/live-options.js';
import { isRunner } from '../../middleware/runner/runner-schema.js';
import { keepAsWritten } from '../../middleware/tasks/anchored-directories.js';
import type { TaskDefinition, TaskList } from '../../middleware/tasks/definition.js';
import type { Mapping } from '../../reducers/mapper/mapping.js';
import { quoteWord } from '../../reducers/mapper/quote.js';
import { resolveCommand } from '../../reducers/mapper/resolve.js';
import { anchorPaths } from '../../reducers/options/paths.js';
import { mergeOptions, type RunOptions } from '../../reducers/options/run-options.js';
import { DEFAULT_RUNNER } from '../../reducers/runs/placement.js';
import { isRecord } from '../../common/validation/check.js';
import type { Config } from './read-config.js';

/** Where the commands of a mapping or a group run, as the file has it. */
type Place = Pick<LiveRunOptions, 'on' | 'cwd' | 'localDir'>;

/**
 * Makes a config's relative paths absolute, from the directory of its file. A remote run's directories stay as they
 * are. `below` is the config that this one stands over, whose aliases its tasks may use.
 */
export function anchorConfig(
  { mappings, tasks, defaults, ...rest }: Config,
  directory: string,
  below?: Config,
): Config {
  const byAlias = new Map([...(below?.mappings ?? []), ...mappings].map((mapping) => [mapping.alias, mapping]));
  const known = { mappings: [...byAlias.values()], runners: { ...below?.runners, ...rest.runners } };
  // The tasks of a code config may also hold streams, functions and URLs, which stay as they are.
  const anchorValue = (name: string, value: unknown, isFar: boolean): unknown => {
    if (name === 'env' && isRecord(value)) return numbersAsText(value);
    if (Array.isArray(value)) return value.map((each) => anchorValue(name, each, isFar));
    if (typeof (isRecord(value) ? value.file : value) !== 'string') return value;
    return anchorPaths({ [name]: value }, (path) => resolve(directory, path), isFar)[name as keyof RunOptions];
  };
  const anchor = <Options extends object>(options: Options, isFar = false): Options =>
    Object.fromEntries(
      Object.entries(options).map(([name, value]) => [name, anchorValue(name, value, isFar)]),
    ) as Options;
  // What goes to another runner than its parent takes the parent's directories as they were written.
  const anchorBelow = <Options extends Place>(
    parent: Place,
    own: Options | undefined,
    on?: string,
  ): Options | undefined => {
    const options =
      on === parent.on ? own : (mergeOptions({ ...parent, on: undefined } as RunOptions, own as RunOptions) as Options);
    return options && keepAsWritten(anchor(options, isRemote(on, known)), options);
  };
  const anchorMapping = (mapping: Mapping, parent: Place): Mapping => {
    const place = placeOf(parent, mapping.run);
    const run = anchorBelow(parent, mapping.run, place.on);
    return {
      ...mapping,
      ...(run && { run }),
      ...(mapping.mappings && { mappings: mapping.mappings.map((each) => anchorMapping(each, place)) }),
    };
  };
  // Only at the top is a command's first word a program. With a `cwd`, it is found from there.
  const anchorProgram = (mapping: Mapping): Mapping => {
    const { command, run } = mapping;
    if (!/^["']?\.\.?[\\/]/.test(command) || run?.cwd || isRemote(run?.on, known)) return mapping;
    const anchored = quoteWord(directory + sep) + command.replace(/^(["']?)\.[\\/]/, '$1');
    return { ...mapping, command: anchored, run: { ...run, localOnly: true } };
  };
  const anchorTask = <Task extends TaskDefinition>(task: Task, parent: Place): Task => {
    const place = placeOf(parent, task.options);
    const options = anchorBelow(parent, task.options, place.on ?? runnerOfAlias(task, known));
    return {
      ...task,
      ...(options && { options }),
      ...(task.tasks && {
        tasks: task.tasks.map((each) => (typeof each === 'string' ? each : anchorTask(each, place))),
      }),
    };
  };
  return {
    ...rest,
    mappings: mappings.map((mapping) => anchorProgram(anchorMapping(mapping, {}))),
    tasks: mapLists(tasks, (task) => anchorTask(task, {})),
    defaults: anchor(defaults),
    ...(rest.runners && { runners: anchorRunners(rest.runners, directory) }),
  };
}

/** A file may have numbers in a task's `env`, and `Config` promises text. */
function numbersAsText(env: Record<string, unknown>): object {
  return Object.fromEntries(
    Object.entries(env).map(([name, value]) => [name, typeof value === 'number' ? String(value) : value]),
  );
}

/** `via` starts beside the file, so that its words can name a key or a compose file there. */
function anchorRunners(runners: NonNullable<Config['runners']>, directory: string): Config['runners'] {
  return Object.fromEntries(
    Object.entries(runners).map(([name, given]) => [
      name,
      isRunner(given) ? given : { ...given, cwd: resolve(directory, given.cwd ?? '.') },
    ]),
  );
}

/** A name that the config lacks is the app's own, and counts as remote so that no path of the host is sent to it. */
function isRemote(on: string | undefined, { runners }: Pick<Config, 'runners'>): boolean {
  if (on === undefined || on === DEFAULT_RUNNER) return false;
  const runner = runners?.[on];
  return !isRunner(runner) || runner.remote === true;
}

function runnerOfAlias({ run, options }: TaskDefinition, { mappings }: Pick<Config, 'mappings'>): string | undefined {
  const resolved = run && !options?.shell ? resolveCommand(mappings, run) : undefined;
  return resolved?.ok ? resolved.stages[0]?.run?.on : undefined;
}

function placeOf(parent: Place, { on = parent.on, cwd = parent.cwd, localDir = parent.localDir }: Place = {}): Place {
  return { on, cwd, localDir };
}

/** A project's tasks run beside its config file, as npm scripts do, unless something names another directory. */
export function startTasksIn(projectDir: string, lists: Config['tasks']): Config['tasks'] {
  return mapLists(lists, (task) => ({
    ...task,
    options: keepAsWritten({ projectDir, ...task.options }, task.options),
  }));
}

/** A list in its long form. */
export function withSettings(list: TaskList): Extract<TaskList, { tasks: unknown }> {
  return 'tasks' in list ? list : { tasks: list };
}

/** Changes each list as a group. An array of objects has each of them changed instead, and so stays an array. */
function mapLists(lists: Config['tasks'], change: <Task extends TaskDefinition>(task: Task) => Task): Config['tasks'] {
  const changeList = (list: TaskList): TaskList =>
    Array.isArray(list) && list.every(isRecord) ? (list as TaskDefinition[]).map(change) : change(withSettings(list));
  return Object.fromEntries(Object.entries(lists).map(([name, list]) => [name, changeList(list)]));
}
