import { emptyTable, getItem, setItem, type Table } from './table.js';

/** The ids of the latest records to finish, in a ring. It is a table, because an array would be copied whole. */
export interface Recent {
  count: number;
  ids: Table<{ id: string; of: string }>;
}

export const noRecent: Recent = { count: 0, ids: emptyTable };

/** Notes one more id, and names the one that it pushes out. */
export function remember({ count, ids }: Recent, id: string, keep: number): [Recent, forgotten: string | undefined] {
  const slot = String(count % keep);
  return [{ count: count + 1, ids: setItem(ids, { id: slot, of: id }) }, getItem(ids, slot)?.of];
}
