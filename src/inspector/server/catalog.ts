import { formatTyped } from '../../../reducers/mapper/quote.js';
import type { RecordingFiles } from '../../../middleware/history/disk/files.js';
import { isOpenName, partIn } from '../../../middleware/history/disk/format.js';
import { RecordingReader } from '../../../middleware/history/disk/reader.js';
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

interface Description {
  summary: Summary;
  /** What a search looks in, in lower case. */
  words: string;
  /** Only while the recording is written. */
  reader?: RecordingReader;
}

interface Card extends Description {
  /** The names of the first and last files that it describes. */
  first: string;
  last: string;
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
    const all = this.#recordings();
    const terms = termsOf(text);
    const deadline = performance.now() + SEARCH_TIME;
    const recordings: Summary[] = [];
    const listing = (rest: Listing['rest']): Listing => ({ recordings, rest, total: all.length });
    for (const files of all) {
      if (recordings.length === limit) return listing('more');
      const known = this.#cards.get(files.id);
      const { summary, words } = known ?? this.#read(files);
      if (terms.every((term) => words.includes(term))) recordings.push(summary);
      if (!known && performance.now() > deadline) return listing('searching');
    }
    return listing('none');
  }

  /** A crash leaves `.open` in a file's name, so the file must be read to tell whether it is still being written. */
  #recordings(): RecordingFiles[] {
    const lastOf = ({ names }: RecordingFiles): string => names.at(-1)!;
    const all = [...this.#directory.recordings()].sort((one, other) => (lastOf(one) < lastOf(other) ? 1 : -1));
    const byId = new Map(all.map((files) => [files.id, files]));
    for (const [id, { first, last, reader }] of this.#cards) {
      const files = byId.get(id);
      const isCurrent =
        files &&
        (reader ? partIn(files.names[0]!) === partIn(first) : files.names[0] === first && lastOf(files) === last);
      if (!isCurrent) this.#cards.delete(id);
    }
    const live = all.filter((files) => {
      const card = this.#cards.get(files.id);
      return (card ? card.reader : isOpenName(lastOf(files))) && this.#read(files, card?.reader).reader;
    });
    return [...new Set([...live, ...all])];
  }

  #read(files: RecordingFiles, known?: RecordingReader): Card {
    let reader: RecordingReader | undefined;
    try {
      reader = known ? known.refresh() : this.#directory.read(files, () => new RecordingReader(files).refresh());
    } catch {
      // Opening the recording shows the reason.
    }
    const description = reader ? describe(files.id, reader) : unreadable(files.id);
    const card = { ...description, first: files.names[0]!, last: files.names.at(-1)! };
    this.#cards.set(files.id, card);
    return card;
  }
}

function describe(id: string, reader: RecordingReader): Description {
  const { replay, header, isLive, problems } = reader;
  const { timeline } = replay;
  replay.forgetSteps();
  const runs = [...replay.runs.values()];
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

function unreadable(id: string): Description {
  return { summary: { id, title: 'Cannot be read', runs: 0, status: 'failed', isDamaged: true }, words: id };
}
