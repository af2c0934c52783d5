import type { Run } from '../../../reducers/runs/run.js';
import { badInput, excerpt } from '../../../common/errors.js';
import { openHistory, type StoredHistory } from '../../history/open-history.js';
import { historyDirectory } from '../../home/home.js';
import { warn } from '../exit.js';

export async function findRun(id: string): Promise<{ run: Run; history: StoredHistory }> {
  const history = await openHistory(historyDirectory());
  const run = id === 'last' ? history.runs({ limit: 1 })[0] : history.run(id);
  for (const { message } of history.problems) warn(message);
  if (!run) throw badInput(`No run "${excerpt(id)}" is recorded. \`cmdux history\` lists the ids.`);
  return { run, history };
}
