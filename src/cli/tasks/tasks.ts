import { dirname } from 'node:path';
import { CmduxError } from '../../../common/errors.js';
import type { TaskDefinition } from '../../../middleware/tasks/definition.js';
import { findList, type NamedLists } from '../../../middleware/tasks/expand/named-lists.js';
import { checkNamedLists, inTurn, prepareList } from '../../../middleware/tasks/prepare-list.js';
import { isCode } from '../../config/find.js';
import { loadLayers, mergeLayers, type Layer } from '../../config/load-config.js';
import { oneLine } from '../../renderers/text.js';
import { describeList } from '../config/catalogue.js';
import { warn } from '../exit.js';
import type { ConfigFlag } from '../flags.js';
import { stateOfConfig } from '../plan.js';
import { columns, print } from '../print.js';
import type { RunListFlags } from './run-list.js';

export interface TasksFlags extends RunListFlags, ConfigFlag {
  dryRun?: boolean;
}

/** Runs named lists, or prints their plan, or names the lists. Only running them loads the engine. */
export async function tasks(names: string[], args: string[], flags: TasksFlags, loaded?: Layer[]): Promise<void> {
  const layers = loaded ?? (await loadLayers({ file: flags.config }));
  const config = mergeLayers(layers);
  const named = checkNamedLists(config.tasks, 'live');
  if (names.length === 0 && args.length === 0) return nameLists(named, flags);
  // `cmdux tasks -- -odd` is the way to name a list that starts with a dash.
  if (names.length === 0) return tasks(args.slice(0, 1), args.slice(1), flags, layers);
  refuseUnknown(names, named);

  const list = inTurn(names);
  const state = stateOfConfig(config);
  if (flags.dryRun) {
    const { previewList, formatTask, faultsIn } = await import('./dry-run.js');
    const plan = previewList(
      typeof list === 'string' ? { ...named.get(list), id: list } : (list as TaskDefinition),
      named,
      state,
      args,
    );
    if (plan.error) throw new CmduxError(plan.error);
    print(flags, plan, formatTask(plan));
    if (faultsIn(plan).length > 0) process.exitCode = 2;
    return;
  }

  const { error, options } = prepareList(named, { tasks: list, options: { args } }, 'plain', state);
  if (error) throw new CmduxError(error);
  // With no option of ours, the renderer is the name that the list gives.
  const renderer = flags.renderer ?? (options.renderer as RunListFlags['renderer']);
  const { runList } = await import('./run-list.js');
  return runList({ list, args }, config, directoryForFunctions(names, layers), { ...flags, renderer });
}

function nameLists(named: NamedLists, flags: TasksFlags): void {
  if (named.size === 0) warn('There are no task lists. Name some under "tasks" in cmdux.json.');
  const lists = [...named].map(
    ([name, { title, description }]: [string, { title?: string; description?: string }]) => ({
      name,
      title,
      description,
    }),
  );
  print(flags, lists, columns([...named].map(([name, list]) => [name, describeList(list) ?? ''].map(oneLine))));
}

function refuseUnknown([first, ...others]: string[], named: NamedLists): void {
  findList(named, first!);
  for (const name of others) {
    try {
      findList(named, name);
    } catch (thrown) {
      const { code, message } = thrown as CmduxError;
      throw new CmduxError({ code, message: `${message} Arguments for a list go after --.` });
    }
  }
}

/** Commands get their directory from their options. The functions of a code config can only get it from the process. */
function directoryForFunctions(names: string[], layers: Layer[]): string | undefined {
  const project = layers.find(({ from }) => from === 'project');
  const hasOwn = project && isCode(project.file!) && names.some((name) => Object.hasOwn(project.config.tasks, name));
  return hasOwn ? dirname(project.file!) : undefined;
}
