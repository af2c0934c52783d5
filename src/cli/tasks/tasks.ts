import { dirname } from 'node:path';
import { checkNamedLists, prepareList } from '../../../middleware/tasks/prepare-list.js';
import { CmduxError } from '../../../common/errors.js';
import { loadLayers, mergeLayers } from '../../config/load-config.js';
import { oneLine } from '../../renderers/text.js';
import { warn } from '../exit.js';
import type { ConfigFlag } from '../flags.js';
import { columns, print } from '../print.js';
import type { RunListFlags } from './run-list.js';

export interface TasksFlags extends RunListFlags, ConfigFlag {
  dryRun?: boolean;
}

/** Runs a named list, or prints its plan, or names the lists. Only running one loads the engine. */
export async function tasks(name: string | undefined, flags: TasksFlags): Promise<void> {
  const layers = await loadLayers({ file: flags.config });
  const config = mergeLayers(layers);
  const named = checkNamedLists(config.tasks, 'live');

  if (name === undefined) {
    const lists = [...named].map(
      ([name, { title, description }]: [string, { title?: string; description?: string }]) => ({
        name,
        title,
        description,
      }),
    );
    if (lists.length === 0) warn('There are no task lists. Name some under "tasks" in cmdux.json.');
    return print(
      flags,
      lists,
      columns(lists.map(({ name, title, description }) => [name, description ?? title ?? ''].map(oneLine))),
    );
  }

  const { error } = prepareList(named, { tasks: name }, 'plain');
  if (error) throw new CmduxError(error);
  if (!flags.dryRun) {
    const project = layers.find(({ from, config }) => from === 'project' && Object.hasOwn(config.tasks, name));
    return (await import('./run-list.js')).runList(name, config, project && dirname(project.file!), flags);
  }

  const { previewList, formatTask, faultsIn } = await import('./dry-run.js');
  const plan = previewList({ ...named.get(name), id: name }, config);
  print(flags, plan, formatTask(plan));
  if (faultsIn(plan).length > 0) process.exitCode = 2;
}
