import { emptyTable, getItem, removeItem, setItem, type Table } from './table.js';

/** The ids of the latest records to finish, oldest first. A table, because an array would be copied whole. */
export interface Recent {
  count: number;
  ids: Table<{ id: string; of: string }>;
}

export const noRecent: Recent = { count: 0, ids: emptyTable };

/** Notes one more id, and names the one that it pushes out. */
export function remember({ count, ids }: Recent, id: string, keep: number): [Recent, forgotten: string | undefined] {
  const oldest = getItem(ids, String(count - keep));
  const kept = oldest ? removeItem(ids, oldest.id) : ids;
  return [{ count: count + 1, ids: setItem(kept, { id: String(count), of: id }) }, oldest?.of];
}
