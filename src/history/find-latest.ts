import type { RecordingFiles } from '../../middleware/history/disk/files.js';
import { FILE_NAME, isOpenName, timeInName } from '../../middleware/history/disk/format.js';
import type { Replay } from '../../middleware/history/disk/replay.js';
import type { Run } from '../../reducers/runs/run.js';
import type { ReaderCache } from './reader-cache.js';
import { isList, viewList, type RecordedList } from './recorded-list.js';
import type { RecordingDirectory } from './recording-directory.js';

type Recorded = Run | RecordedList;

interface Filter {
  status?: string | string[];
  text?: string;
  since?: number;
  until?: number;
  limit?: number;
}

/** Reads one recording back from its end until `isEnough`, or whole without it. */
type Read<Item> = (files: RecordingFiles, isEnough?: (items: Item[]) => boolean) => Item[];

/** The runs or lists of a directory that pass a filter, oldest first. */
export function findLatest<Item extends Recorded>(
  directory: RecordingDirectory,
  read: Read<Item>,
  filter: Filter,
): Item[] {
  const { since = 0, limit = Infinity } = filter;
  const matches = matcherFor(filter);
  const inOrder = (items: Item[]): Item[] =>
    items
      .sort((one, other) => one.requestedAt - other.requestedAt || one.order - other.order)
      .slice(Math.max(0, items.length - limit));

  let found: Item[] = [];
  for (const files of directory.recordings()) {
    const name = files.names.at(-1)!;
    if (found.length >= limit) found = inOrder(found);
    // Files are read latest first, and a closed recording's name begins with the time of its last request. So the
    // search can stop at a name that is too early.
    const earliest = found.length >= limit ? (found[0]?.requestedAt ?? Date.now()) + 1 : since;
    if (FILE_NAME.test(name) && !isOpenName(name) && name < timeInName(Math.max(0, earliest))) break;
    const isEnough = (items: Item[]): boolean =>
      items.some(({ requestedAt }) => requestedAt < earliest - 1) || items.filter(matches).length >= limit;
    for (const item of read(files, limit === Infinity && since === 0 ? undefined : isEnough))
      if (matches(item)) found.push(item);
  }
  return inOrder(found);
}

export function readRuns(cache: ReaderCache): Read<Run> {
  return readWith(cache, ({ runs }) => [...runs.values()]);
}

export function readRunsAndLists(cache: ReaderCache, taskRuns: boolean): Read<Recorded> {
  return readWith<Recorded>(cache, (replay) => [
    // A list that is known from its last step alone may have runs that are yet to be read, and that come after it.
    ...listsIn(replay).filter(({ id }) => !taskRuns || replay.tasks.has(id)),
    ...[...replay.runs.values()].filter(({ task }) => taskRuns || task === undefined),
  ]);
}

/** Lists may be few among many runs. Beyond the recording's end, each is read alone and the runs between are not. */
export function readLists(cache: ReaderCache): Read<RecordedList> {
  return (files, isEnough) => {
    const end = isEnough ? cache.readEnd(files, () => true) : cache.readAllRuns(files);
    const atEnd = end ? listsIn(end.replay) : [];
    if (!end || end.isWhole || isEnough?.(atEnd)) return atEnd;
    const lists: RecordedList[] = [];
    for (const id of cache.readListIds(files).reverse()) {
      const reader = cache.readRequest(files, id);
      if (reader?.isWhole) return listsIn(reader.replay);
      const list = reader?.replay.lists.get(id);
      if (list && lists.push(viewList(list)) && isEnough?.(lists)) break;
    }
    return lists;
  };
}

function readWith<Item>(cache: ReaderCache, pick: (replay: Replay) => Item[]): Read<Item> {
  return (files, isEnough) => {
    const reader = isEnough ? cache.readEnd(files, (replay) => isEnough(pick(replay))) : cache.readAllRuns(files);
    return reader ? pick(reader.replay) : [];
  };
}

function listsIn({ lists }: Replay): RecordedList[] {
  return [...lists.values()].map(viewList);
}

function matcherFor({ status, text, since = 0, until = Infinity }: Filter): (item: Recorded) => boolean {
  const statuses = status && [status].flat();
  const wanted = text?.toLowerCase();
  return (item) =>
    item.requestedAt >= since &&
    item.requestedAt <= until &&
    (!statuses || statuses.includes(item.status)) &&
    (!wanted || textsOf(item).some((part) => part?.toLowerCase().includes(wanted)));
}

function textsOf(item: Recorded): (string | undefined)[] {
  return [...(isList(item) ? [item.name, item.title] : [[item.typed].flat().join(' ')]), item.command, item.cwd];
}
