import { excerpt } from '../../../common/errors.js';
import { openHistory } from '../../history/open-history.js';
import { historyDirectory } from '../../home/home.js';
import { describeCommand, describeStatus } from '../history/describe.js';
import type { Candidate } from './complete.js';

/** As many as `cmdux history` lists. */
const MAX_IDS = 50;

/** What `show` and `rerun` take, latest first. */
export async function recordedIds(): Promise<Candidate[]> {
  const runs = (await openHistory(historyDirectory())).runsAndLists({ limit: MAX_IDS, taskRuns: false }).reverse();
  const ids = runs.map((run): Candidate => [run.id, `${describeStatus(run)}: ${excerpt(describeCommand(run))}`]);
  return [['last', 'the latest run or list'], ...ids];
}
