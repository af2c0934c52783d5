import { selectCommands, type CommandsState } from './state.js';
import { allItems, type Table } from './table.js';

/** A selector of chosen records, oldest first. It gives the same array for as long as those records are unchanged. */
export function selectSorted<Item extends { id: string; order?: number }>(
  tableOf: (state: CommandsState) => Table<Item>,
  chosen: (item: Item) => boolean,
): (root: object) => readonly Item[] {
  const known = new WeakMap<Table<Item>, readonly Item[]>();
  let latest: readonly Item[] = [];
  return (root) => {
    const table = tableOf(selectCommands(root));
    if (!known.has(table)) {
      const items = allItems(table).filter(chosen);
      items.sort((one, other) => (one.order ?? 0) - (other.order ?? 0));
      if (!haveSameItems(items, latest)) latest = items;
      known.set(table, latest);
    }
    return known.get(table)!;
  };
}

function haveSameItems(one: readonly unknown[], other: readonly unknown[]): boolean {
  return one.length === other.length && one.every((item, index) => item === other[index]);
}
