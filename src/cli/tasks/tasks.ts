import { checkNamedLists, prepareList } from '../../../middleware/tasks/prepare-list.js';
import { CmduxError } from '../../../reducers/validation/errors.js';
import { loadConfig } from '../../config/load-config.js';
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
  const config = await loadConfig({ file: flags.config });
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
  if (!flags.dryRun) return (await import('./run-list.js')).runList(name, config, flags);

  const { previewList, formatStep, isRunnable } = await import('./dry-run.js');
  const plan = previewList({ ...named.get(name), id: name }, config);
  print(flags, plan, formatStep(plan));
  if (!isRunnable(plan)) process.exitCode = 2;
}
