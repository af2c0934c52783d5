import { resolve, sep } from 'node:path';
import type { TaskDefinition, TaskList } from '../../middleware/tasks/definition.js';
import type { Mapping } from '../../reducers/mapper/mapping.js';
import { quoteWord } from '../../reducers/mapper/quote.js';
import { resolveCommand } from '../../reducers/mapper/resolve.js';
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
  return {
    ...rest,
    mappings: mappings.map(anchorMapping).map(anchorProgram),
    tasks: mapTasks(tasks, (task) => (task.options ? { ...task, options: anchor(task.options) } : task)),
    defaults: anchor(defaults),
  };
}

/** A project's tasks run beside its config file, as npm scripts do, unless something names another directory. */
export function startTasksIn(
  directory: string,
  tasks: Config['tasks'],
  { mappings, defaults }: Config,
): Config['tasks'] {
  return mapTasks(tasks, (task) => {
    if (!task.run || (task.options?.cwd ?? defaults.cwd)) return task;
    const resolved = resolveCommand(mappings, task.run);
    const hasOwn = resolved.ok && resolved.stages.some(({ run }) => run?.cwd);
    return hasOwn ? task : { ...task, options: { ...task.options, cwd: directory } };
  });
}

function mapTasks(lists: Config['tasks'], change: (task: TaskDefinition) => TaskDefinition): Config['tasks'] {
  const visit = (task: TaskDefinition): TaskDefinition =>
    change(task.tasks ? { ...task, tasks: task.tasks.map(visit) } : task);
  const visitList = (list: TaskList): TaskList =>
    'tasks' in list ? { ...list, tasks: list.tasks.map(visit) } : list.map(visit);
  return Object.fromEntries(Object.entries(lists).map(([name, list]) => [name, visitList(list)]));
}
