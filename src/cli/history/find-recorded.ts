import type { Run } from '../../../reducers/runs/run.js';
import { badInput, excerpt } from '../../../common/errors.js';
import { openHistory, type StoredHistory } from '../../history/open-history.js';
import type { RecordedList } from '../../history/recorded-list.js';
import { historyDirectory } from '../../home/home.js';
import { warn } from '../exit.js';

/** `last` is the last line of `cmdux history`: a list, and not the last of its runs. */
export async function findRecorded(id: string): Promise<{ found: Run | RecordedList; history: StoredHistory }> {
  const history = await openHistory(historyDirectory());
  const found =
    id === 'last' ? history.runsAndLists({ limit: 1, taskRuns: false })[0] : (history.run(id) ?? history.list(id));
  for (const { message } of history.problems) warn(message);
  if (!found) throw badInput(`No run "${excerpt(id)}" is recorded, and no list. \`cmdux history\` lists the ids.`);
  return { found, history };
}
