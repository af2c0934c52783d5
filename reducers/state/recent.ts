import { editItems, emptyTable, getItem, setItem, type Table } from './table.js';

/** The ids of the latest records to finish, in a ring. It is a table, because an array would be copied whole. */
export interface Recent {
  count: number;
  ids: Table<{ id: string; of: string }>;
}

export const noRecent: Recent = { count: 0, ids: emptyTable };

/** Adds an id to a draft of the ring, and returns the id that it pushes out. */
export function remember(recent: Recent, id: string, keep: number): string | undefined {
  const slot = String(recent.count++ % keep);
  const forgotten = getItem(recent.ids, slot)?.of;
  recent.ids = setItem(recent.ids, { id: slot, of: id });
  return forgotten;
}

/** A ring that holds these ids, oldest first. */
export function recentOf(ids: readonly string[]): Recent {
  return {
    count: ids.length,
    ids: editItems(
      emptyTable,
      ids.map((of, slot) => ({ id: String(slot), of })),
    ),
  };
}
