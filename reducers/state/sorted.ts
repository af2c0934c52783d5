import { weakMapMemoize } from '@reduxjs/toolkit';
import { selectCommands, type CommandsState } from './state.js';
import { allItems, type Table } from './table.js';

/** A selector of chosen records, oldest first. It gives the same array for as long as those records are unchanged. */
export function selectSorted<Item extends { id: string; order?: number }>(
  tableOf: (state: CommandsState) => Table<Item>,
  chosen: (item: Item) => boolean,
): (root: object) => readonly Item[] {
  const sorted = weakMapMemoize(
    (table: Table<Item>) =>
      allItems(table)
        .filter(chosen)
        .sort((one, other) => (one.order ?? 0) - (other.order ?? 0)),
    { resultEqualityCheck: haveSameItems },
  );
  return (root) => sorted(tableOf(selectCommands(root)));
}

function haveSameItems(one: readonly unknown[], other: readonly unknown[]): boolean {
  return one.length === other.length && one.every((item, index) => item === other[index]);
}
