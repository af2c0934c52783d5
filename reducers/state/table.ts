import { freeze } from 'immer';
import { produce, undrafted } from './immer.js';

/**
 * Records by id, in a tree of small pages, so that an update copies a few short arrays however many records there are.
 * The top page stays unfrozen on purpose: the toolkit's serializability check walks all that is below a changed frozen
 * object, but skips the frozen pages that it has seen before.
 *
 * A case reducer may pass a draft of a table. Only records are edited as drafts: copying pages by hand is quicker.
 */
export type Table<Item extends Keyed> = Page<Item>;
/** At the last level, a page is a bucket of records. */
type Page<Item> = readonly (Page<Item> | Item | null)[];
/** A copy that is still being edited. */
type OpenPage<Item> = Page<Item>[number][];
type Changed<Item> = [was?: Item, is?: Item];

export interface Keyed {
  readonly id: string;
}

const BITS = 5;
const WIDTH = 2 ** BITS;
const LEVELS = 3;

export const emptyTable: Table<never> = Array<null>(WIDTH).fill(null);

export function getItem<Item extends Keyed>(table: Table<Item>, id: string): Item | undefined {
  let page: Page<Item> | null = undrafted(table);
  for (let level = 1, place = placeOf(id); page && level <= LEVELS; level++) {
    page = page[slotOf(place, level)] as Page<Item> | null;
  }
  return itemIn(page, id);
}

export function setItem<Item extends Keyed>(table: Table<Item>, item: Item): Table<Item> {
  return editItems(table, [item]);
}

/** Lets `change` edit one record as an Immer draft. A record that is not there is passed over. */
export function updateItem<Item extends Keyed>(
  table: Table<Item>,
  id: string,
  change: (draft: Item) => void,
): Table<Item> {
  const item = getItem(table, id);
  const changed = item && produce(item, (draft) => void change(draft as Item));
  return changed && changed !== item ? setItem(table, changed) : table;
}

/** Sets each record and removes each id. A page is copied once, however many of the edits fall in it. */
export function editItems<Item extends Keyed>(given: Table<Item>, edits: Iterable<Item | string>): Table<Item> {
  const table = undrafted(given);
  const top = [...table];
  const copied: { above: OpenPage<Item>; slot: number }[] = [];
  let hasShrunk = false;
  for (const edit of edits) {
    const id = typeof edit === 'string' ? edit : edit.id;
    let page = top;
    let shared: Page<Item> | null = table;
    for (let level = 1, place = placeOf(id); level <= LEVELS; level++) {
      const slot = slotOf(place, level);
      shared = shared && (shared[slot] as Page<Item> | null);
      if (page[slot] === shared) {
        page[slot] = shared ? [...shared] : level < LEVELS ? [...emptyTable] : [];
        copied.push({ above: page, slot });
      }
      page = page[slot] as OpenPage<Item>;
    }
    const index = indexIn(page, id);
    if (typeof edit === 'string') page.splice(index, 1);
    else page[index] = freeze(edit, true);
    hasShrunk ||= page.length === 0;
  }
  if (copied.length === 0) return table;
  // The pages are frozen from the bottom up, because each is written into the page above it.
  for (let copy = copied.pop(); copy; copy = copied.pop()) {
    const page = copy.above[copy.slot] as Page<Item>;
    copy.above[copy.slot] = hasShrunk && !page.some(Boolean) ? null : freeze(page);
  }
  return top;
}

/** In no particular order. */
export function allItems<Item extends Keyed>(table: Table<Item>): Item[] {
  return changedItems(emptyTable, undrafted(table)).map(([, item]) => item!);
}

/** Ids end in a counter, so this puts records that were made in a row in that order. */
export function compareIds(one: Keyed, other: Keyed): number {
  return one.id.length - other.id.length || (one.id < other.id ? -1 : 1);
}

/** Each record that differs, as it was and as it is. It costs by the difference, since equal pages are shared. */
export function changedItems<Item extends Keyed>(before: Table<Item>, after: Table<Item>): Changed<Item>[] {
  const changes: Changed<Item>[] = [];
  if (before !== after) comparePages(before, after, 1, changes);
  return changes;
}

function comparePages<Item extends Keyed>(
  before: Page<Item>,
  after: Page<Item>,
  level: number,
  changes: Changed<Item>[],
): void {
  // Copying a frozen array is quicker than reading each of its slots.
  const was = [...before];
  const is = [...after];
  for (let slot = 0; slot < WIDTH; slot++) {
    const old = was[slot] as Page<Item> | null;
    const now = is[slot] as Page<Item> | null;
    if (old === now) continue;
    if (level < LEVELS) comparePages(old ?? emptyTable, now ?? emptyTable, level + 1, changes);
    else compareBuckets(old as Item[] | null, now as Item[] | null, changes);
  }
}

function compareBuckets<Item extends Keyed>(were: Item[] | null, are: Item[] | null, changes: Changed<Item>[]): void {
  for (let at = 0; are && at < are.length; at++) {
    const old = itemIn(were, are[at]!.id);
    if (old !== are[at]) changes.push([old, are[at]]);
  }
  for (let at = 0; were && at < were.length; at++) if (!itemIn(are, were[at]!.id)) changes.push([were[at]]);
}

function itemIn<Item extends Keyed>(bucket: Page<Item> | null, id: string): Item | undefined {
  return bucket?.[indexIn(bucket, id)] as Item | undefined;
}

/** Where a record is, or would go. Buckets are read by index, since V8's array methods are slow on a frozen array. */
function indexIn<Item extends Keyed>(bucket: Page<Item>, id: string): number {
  let index = 0;
  while (index < bucket.length && (bucket[index] as Item).id !== id) index++;
  return index;
}

/**
 * A hash (FNV-1a) of the id, plus the number that it ends in. So records that are made in a row share their pages, which
 * stay in the processor's cache and are replaced before the garbage collector has moved them.
 */
function placeOf(id: string): number {
  let hash = 0x811c9dc5;
  let number = 0;
  for (let index = 0; index < id.length; index++) {
    const digit = id.charCodeAt(index) - 48;
    if (digit >= 0 && digit <= 9) {
      number = (number * 10 + digit) | 0;
    } else {
      hash = Math.imul(Math.imul(hash ^ number, 0x01000193) ^ digit, 0x01000193);
      number = 0;
    }
  }
  return (hash ^ (hash >>> 15)) + number;
}

function slotOf(place: number, level: number): number {
  return (place >>> (BITS * (LEVELS - level))) & (WIDTH - 1);
}
