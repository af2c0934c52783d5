import type { TaskDefinition } from '../../../middleware/tasks/definition.js';
import type { Mapping } from '../../../reducers/mapper/mapping.js';
import { withSettings } from '../../config/anchor.js';
import type { Layer } from '../../config/load-config.js';

/** Something that can be run by name. */
export interface Item {
  kind: 'alias' | 'pack' | 'tasks';
  /** What is typed for it. */
  name: string;
  /** An alias's own words after its parents'. */
  command?: string;
  description?: string;
  file?: string;
}

/** Lists what can be run by name, leaving out anything that a later config layer has replaced. */
export function catalogue(layers: readonly Layer[]): Item[] {
  const items = new Map<string, Item[]>();
  for (const { from, file, config } of layers) {
    for (const mapping of config.mappings) {
      const { alias: name, description } = mapping;
      const found: Item[] = from === 'packs' ? [{ kind: 'pack', name, description }] : aliasesOf(mapping, [], file);
      items.set(`alias ${name}`, found);
    }
    for (const [name, list] of Object.entries(config.tasks)) {
      const description = describeList(withSettings(list));
      items.set(`tasks ${name}`, [{ kind: 'tasks', name, description, file }]);
    }
  }
  return [...items.values()].flat();
}

/** A list that is one script, and says nothing of itself, is described by that script. */
export function describeList({
  description,
  title,
  tasks = [],
}: TaskDefinition & { description?: string }): string | undefined {
  return description ?? title ?? (tasks.length === 1 && typeof tasks[0] === 'string' ? tasks[0] : undefined);
}

function aliasesOf(mapping: Mapping, parents: Mapping[], file: string | undefined): Item[] {
  const chain = [...parents, mapping];
  const name = chain.map(({ alias }) => alias).join(' ');
  const command = chain.flatMap(({ command, always }) => (always ? [command, always] : [command])).join(' ');
  const below = (mapping.mappings ?? []).flatMap((child) => aliasesOf(child, chain, file));
  return [{ kind: 'alias', name, command, description: mapping.description, file }, ...below];
}
