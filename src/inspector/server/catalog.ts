import { formatTyped } from '../../../reducers/mapper/quote.js';
import { FILE_NAME, isOpenName } from '../../../middleware/history/disk/format.js';
import type { RecordingReader } from '../../../middleware/history/disk/reader.js';
import type { RunStatus } from '../../../reducers/runs/run.js';
import { selectTaskLists } from '../../../reducers/tasks/selectors.js';
import { excerpt } from '../../../common/errors.js';
import type { RecordingDirectory } from '../../history/recording-directory.js';
import type { Listing, Summary } from '../protocol.js';
import { termsOf } from '../terms.js';

/** A search reads files for this many milliseconds, then gives what it has. */
const SEARCH_TIME = 120;
/** A recording shows the first of these that any of its runs or lists has. */
const NOTEWORTHY: RunStatus[] = ['interrupted', 'failed', 'cancelled'];

interface Card {
  summary: Summary;
  /** What a search looks in, in lower case. */
  words: string;
  /** Only while the recording is written. */
  reader?: RecordingReader;
}

/** Lists and searches a directory, reading each finished recording once and only when the list gets to it. */
export class Catalog {
  readonly #directory: RecordingDirectory;
  readonly #cards = new Map<string, Card>();

  constructor(directory: RecordingDirectory) {
    this.#directory = directory;
  }

  /** Those still being written, then the latest first. */
  list(text: string, limit: number): Listing {
    const names = this.#names();
    const terms = termsOf(text);
    const deadline = performance.now() + SEARCH_TIME;
    const recordings: Summary[] = [];
    const listing = (rest: Listing['rest']): Listing => ({ recordings, rest, total: names.length });
    for (const name of names) {
      if (recordings.length === limit) return listing('more');
      const known = this.#cards.get(name);
      const { summary, words } = known ?? this.#read(name);
      if (terms.every((term) => words.includes(term))) recordings.push(summary);
      if (!known && performance.now() > deadline) return listing('searching');
    }
    return listing('none');
  }

  /** A crash leaves `.open` in a file's name, so the file must be read to tell whether it is still being written. */
  #names(): string[] {
    const names = new Set([...this.#directory.names()].sort().reverse());
    for (const name of this.#cards.keys()) if (!names.has(name)) this.#cards.delete(name);
    const live = [...names].filter((name) => {
      const card = this.#cards.get(name);
      return isOpenName(name) && (!card || card.reader) && this.#read(name, card?.reader).reader;
    });
    return [...new Set([...live, ...names])];
  }

  #read(name: string, known?: RecordingReader): Card {
    let reader = known;
    try {
      if (reader) this.#directory.refresh(reader);
      else reader = this.#directory.read(name);
    } catch {
      // Opening the recording shows the reason.
      reader = undefined;
    }
    const card = reader ? describe(idIn(name), reader) : unreadable(idIn(name));
    this.#cards.set(name, card);
    return card;
  }
}

export function idIn(name: string): string {
  return FILE_NAME.exec(name)?.[1] ?? '';
}

function describe(id: string, reader: RecordingReader): Card {
  const { timeline, header, isLive, problems } = reader;
  timeline.trim(0, 0);
  const runs = [...reader.runs.values()];
  const lists = selectTaskLists({ commands: timeline.latest });
  const outcomes = new Set([...lists, ...runs.filter(({ task }) => !task)].map(({ status }) => status));
  const status = isLive ? 'running' : (NOTEWORTHY.find((each) => outcomes.has(each)) ?? 'succeeded');
  const titles = lists.map(({ title }) => title);
  const title = excerpt(titles.at(-1) || (runs.length > 0 ? formatTyped(runs.at(-1)!.typed) : 'Nothing ran'), 200);
  const words = new Set([
    id,
    status,
    ...titles,
    ...runs.flatMap((run) => [run.id, formatTyped(run.typed), run.command, run.cwd]),
  ]);
  return {
    summary: { id, title, startedAt: header?.startedAt, runs: runs.length, status, isDamaged: problems.length > 0 },
    words: [...words].join('\n').toLowerCase(),
    reader: isLive ? reader : undefined,
  };
}

function unreadable(id: string): Card {
  return { summary: { id, title: 'Cannot be read', runs: 0, status: 'failed', isDamaged: true }, words: id };
}
