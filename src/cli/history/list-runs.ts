import { badInput, excerpt } from '../../../common/errors.js';
import type { RunStatus } from '../../../reducers/runs/run.js';
import { openHistory } from '../../history/open-history.js';
import { historyDirectory } from '../../home/home.js';
import { paintFor } from '../../renderers/terminal.js';
import { spelledOut } from '../../renderers/text.js';
import { warn } from '../exit.js';
import { columns, print, type JsonFlag } from '../print.js';
import { readWholeNumber } from '../whole-number.js';
import { describeCommand, describeDuration, describeStatus, describeTime, STATUS_STYLES } from './describe.js';

export interface HistoryFlags extends JsonFlag {
  status?: string;
  since?: string;
  until?: string;
  limit: string;
  runs?: boolean;
  lists?: boolean;
}

const UNITS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

export async function listRuns(words: string[], flags: HistoryFlags): Promise<void> {
  const limit = readWholeNumber('--limit', flags.limit);
  const history = await openHistory(historyDirectory());
  const filter = {
    text: words.join(' '),
    status: flags.status?.split(',').map(readStatus),
    since: readTime(flags.since, '--since'),
    until: readTime(flags.until, '--until'),
    limit,
  };
  const isSearch = filter.text !== '';
  // A script gets lists only by asking or by searching. For a person, a list stands for its runs, except in a search.
  const runs =
    flags.runs || (flags.json && !flags.lists && !isSearch)
      ? history.runs(filter)
      : flags.lists
        ? history.lists(filter)
        : history.runsAndLists({ ...filter, taskRuns: isSearch });
  for (const { message } of history.problems) warn(message);
  if (runs.length === 0 && !flags.json) warn(`No recorded ${flags.lists ? 'list' : 'run'} matches.`);

  const paint = paintFor(process.stdout);
  const rows = runs.map((run) =>
    [
      run.id,
      describeTime(run.requestedAt),
      describeStatus(run),
      describeDuration(run),
      excerpt(describeCommand(run), 200),
    ].map(spelledOut),
  );
  const style = (cell: string, column: number, row: number): string =>
    column === 4 ? cell : paint(column === 2 ? (STATUS_STYLES[runs[row]!.status as RunStatus] ?? 'dim') : 'dim', cell);
  print(flags, runs, columns(rows, style));
}

function readStatus(text: string): RunStatus {
  if (Object.hasOwn(STATUS_STYLES, text)) return text as RunStatus;
  throw badInput(`--status takes ${Object.keys(STATUS_STYLES).join(', ')}, and not "${text}".`);
}

/** An age such as `2h`, or an ISO date. Other ways to write a date are refused, since 01/02 has two readings. */
function readTime(text: string | undefined, flag: string): number | undefined {
  if (text === undefined) return undefined;
  const [, count, unit] = /^(\d+)([smhdw])$/.exec(text) ?? [];
  if (unit) return Date.now() - Number(count) * UNITS[unit]!;
  // A bare date would be read as UTC, and the list shows local time.
  const time = /^\d{4}-\d\d-\d\d/.test(text) ? Date.parse(text.length === 10 ? `${text}T00:00` : text) : NaN;
  if (Number.isNaN(time))
    throw badInput(`${flag} takes an age such as 30m, 2h or 7d, or a date such as 2026-01-31 14:00.`);
  return time;
}
