import { createSelector } from '@reduxjs/toolkit';
import { selectCommands } from './find-state.js';
import type { CommandsState } from './state.js';
import { allItems, type Table } from './table.js';

type Ordered = { id: string; order?: number };

/** A selector of chosen records, oldest first. It gives the same array for as long as those records are unchanged. */
export function createRecordsSelector<Item extends Ordered>(
  tableOf: (state: CommandsState) => Table<Item>,
  isChosen: (item: Item) => boolean,
): (root: object) => readonly Item[] {
  return createSelector(
    [(root: object) => tableOf(selectCommands(root))],
    (table) => allItems(table).filter(isChosen).sort(byOrder),
    { memoizeOptions: { resultEqualityCheck: haveSameItems } },
  );
}

export function byOrder(one: Ordered, other: Ordered): number {
  return (one.order ?? 0) - (other.order ?? 0);
}

function haveSameItems(one: readonly unknown[], other: readonly unknown[]): boolean {
  return one.length === other.length && one.every((item, index) => item === other[index]);
}
