import { resolve, sep } from 'node:path';
import type { TaskDefinition, TaskList } from '../../middleware/tasks/definition.js';
import type { Mapping } from '../../reducers/mapper/mapping.js';
import { quoteWord } from '../../reducers/mapper/quote.js';
import { anchorPaths } from '../../reducers/options/paths.js';
import type { RunOptions } from '../../reducers/options/run-options.js';
import { isRecord } from '../../common/validation/check.js';
import type { Config } from './read-config.js';

/** Makes a config's relative paths absolute, from the directory of its file. */
export function anchorConfig({ mappings, tasks, defaults, ...rest }: Config, directory: string): Config {
  // The tasks of a code config may also hold streams, functions and URLs, which stay as they are.
  const anchorValue = (name: string, value: unknown): unknown => {
    if (Array.isArray(value)) return value.map((each) => anchorValue(name, each));
    if (typeof (isRecord(value) ? value.file : value) !== 'string') return value;
    return anchorPaths({ [name]: value }, (path) => resolve(directory, path))[name as keyof RunOptions];
  };
  const anchor = <Options extends object>(options: Options): Options =>
    Object.fromEntries(Object.entries(options).map(([name, value]) => [name, anchorValue(name, value)])) as Options;
  const anchorMapping = (mapping: Mapping): Mapping => ({
    ...mapping,
    ...(mapping.run && { run: anchor(mapping.run) }),
    ...(mapping.mappings && { mappings: mapping.mappings.map(anchorMapping) }),
  });
  // Only at the top is a command's first word a program. With a `cwd`, it is found from there.
  const anchorProgram = (mapping: Mapping): Mapping =>
    /^["']?\.\.?[\\/]/.test(mapping.command) && !mapping.run?.cwd
      ? { ...mapping, command: quoteWord(directory + sep) + mapping.command.replace(/^(["']?)\.[\\/]/, '$1') }
      : mapping;
  const anchorTask = <Task extends TaskDefinition>(task: Task): Task => ({
    ...task,
    ...(task.options && { options: anchor(task.options) }),
    ...(task.tasks && { tasks: task.tasks.map((each) => (typeof each === 'string' ? each : anchorTask(each))) }),
  });
  return {
    ...rest,
    mappings: mappings.map(anchorMapping).map(anchorProgram),
    tasks: mapLists(tasks, anchorTask),
    defaults: anchor(defaults),
  };
}

/** A project's tasks run beside its config file, as npm scripts do, unless something names another directory. */
export function startTasksIn(projectDir: string, lists: Config['tasks']): Config['tasks'] {
  return mapLists(lists, (task) => ({ ...task, options: { projectDir, ...task.options } }));
}

/** A list in its long form. */
export function withSettings(list: TaskList | string): Extract<TaskList, { tasks: unknown }> {
  if (typeof list === 'string') return { tasks: [list] };
  return 'tasks' in list ? list : { tasks: list };
}

/** Changes each list as a group. An array of objects has each of them changed instead, and so stays an array. */
function mapLists(lists: Config['tasks'], change: <Task extends TaskDefinition>(task: Task) => Task): Config['tasks'] {
  const changeList = (list: TaskList | string): TaskList =>
    Array.isArray(list) && list.every(isRecord) ? (list as TaskDefinition[]).map(change) : change(withSettings(list));
  return Object.fromEntries(Object.entries(lists).map(([name, list]) => [name, changeList(list)]));
}
