import { createSelector } from '@reduxjs/toolkit';
import { selectCommands } from './find-state.js';
import { undrafted } from './immer.js';
import type { CommandsState } from './state.js';
import { changedItems, emptyTable, type Table } from './table.js';

/** Past this many changes at once, sorting again is quicker than placing each record. */
const MAX_SPLICES = 32;

type Ordered = { id: string; order?: number };

/** A selector of chosen records, oldest first. It gives the same array for as long as those records are unchanged. */
export function createRecordsSelector<Item extends Ordered>(
  tableOf: (state: CommandsState) => Table<Item>,
  isChosen: (item: Item) => boolean,
): (root: object) => readonly Item[] {
  // Tables share their pages, so working from the last answer costs by what has changed and not by what is there.
  let lastTable: Table<Item> = emptyTable;
  let records: Item[] = [];
  let chosen: readonly Item[] = [];
  return createSelector([(root: object) => tableOf(selectCommands(root))], (given) => {
    const table = undrafted(given);
    const gone: Item[] = [];
    const added: Item[] = [];
    for (const [was, is] of changedItems(lastTable, table)) {
      if (was && isChosen(was)) gone.push(was);
      if (is && isChosen(is)) added.push(is);
    }
    lastTable = table;
    if (gone.length > 0 || added.length > 0) {
      records = replaceRecords(records, gone, added);
      // A copy, because a caller may sort or empty the array that it is given.
      chosen = records.slice();
    }
    return chosen;
  });
}

export function byOrder(one: Ordered, other: Ordered): number {
  return (one.order ?? 0) - (other.order ?? 0);
}

/** Keeps the records in order. It may change the array that it is given. */
function replaceRecords<Item extends Ordered>(records: Item[], gone: Item[], added: Item[]): Item[] {
  if (gone.length + added.length > MAX_SPLICES) {
    const isGone = new Set(gone);
    return [...records.filter((item) => !isGone.has(item)), ...added].sort(byOrder);
  }
  for (const item of gone) records.splice(records.indexOf(item, placeOf(item, records)), 1);
  for (const item of added) records.splice(placeOf(item, records), 0, item);
  return records;
}

/** The index of the first record that does not come before this one. */
function placeOf(item: Ordered, records: Ordered[]): number {
  let low = 0;
  let high = records.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (byOrder(records[middle]!, item) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}
