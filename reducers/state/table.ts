/**
 * Records by id, in a tree of small pages, so that an update copies a few short arrays however many records there are.
 * The top page stays unfrozen on purpose: the toolkit's serializability check walks all that is below a changed frozen
 * object, but skips the frozen pages that it has seen before.
 */
export type Table<Item extends Keyed> = Page<Item>;
/** At the last level, a page is a bucket of records. */
type Page<Item> = readonly (Page<Item> | Item | null)[];

export interface Keyed {
  readonly id: string;
}

const BITS = 5;
const WIDTH = 2 ** BITS;
const LEVELS = 3;

export const emptyTable: Table<never> = Array<null>(WIDTH).fill(null);

export function getItem<Item extends Keyed>(table: Table<Item>, id: string): Item | undefined {
  let page: Page<Item> | null = table;
  for (let level = 0, path = hash(id); page && level < LEVELS; level++, path >>>= BITS) {
    page = page[path % WIDTH] as Page<Item> | null;
  }
  return (page as Item[] | null)?.find((item) => item.id === id);
}

export function setItem<Item extends Keyed>(table: Table<Item>, item: Item): Table<Item> {
  return replace(table, 0, hash(item.id), item.id, Object.freeze(item));
}

export function removeItem<Item extends Keyed>(table: Table<Item>, id: string): Table<Item> {
  return replace(table, 0, hash(id), id, undefined);
}

/** In no particular order. */
export function allItems<Item extends Keyed>(table: Table<Item>): Item[] {
  return changedItems(emptyTable, table).map(([, item]) => item!);
}

/** Each record that differs, as it was and as it is. It costs by the difference, since equal pages are shared. */
export function changedItems<Item extends Keyed>(before: Table<Item>, after: Table<Item>): [Item?, Item?][] {
  const changes: [Item?, Item?][] = [];
  const compare = (old: Page<Item> | null, now: Page<Item> | null, level: number): void => {
    if (level < LEVELS) {
      const was = old ?? emptyTable;
      const is = now ?? emptyTable;
      for (let at = 0; at < WIDTH; at++) {
        if (was[at] !== is[at]) compare(was[at] as Page<Item> | null, is[at] as Page<Item> | null, level + 1);
      }
      return;
    }
    const [were, are] = [(old ?? []) as Item[], (now ?? []) as Item[]];
    for (const item of are) if (!were.includes(item)) changes.push([were.find(({ id }) => id === item.id), item]);
    for (const item of were) if (!are.some(({ id }) => id === item.id)) changes.push([item]);
  };
  if (before !== after) compare(before, after, 0);
  return changes;
}

function replace<Item extends Keyed>(
  page: Page<Item> | null,
  level: number,
  path: number,
  id: string,
  item: Item | undefined,
): Page<Item> {
  if (level === LEVELS) {
    const bucket = [...((page ?? []) as Item[])];
    const index = bucket.findIndex((other) => other.id === id);
    if (item) bucket[index < 0 ? bucket.length : index] = item;
    else if (index >= 0) bucket.splice(index, 1);
    return bucket;
  }
  const copy = [...(page ?? emptyTable)];
  const below = replace(copy[path % WIDTH] as Page<Item> | null, level + 1, path >>> BITS, id, item);
  copy[path % WIDTH] = item || below.some(Boolean) ? Object.freeze(below) : null;
  return copy;
}

/** FNV-1a, with its well-mixed high bits folded down. */
function hash(id: string): number {
  let value = 0x811c9dc5;
  for (let index = 0; index < id.length; index++) value = Math.imul(value ^ id.charCodeAt(index), 0x01000193);
  return (value ^ (value >>> 15)) & 0x3fffffff;
}
