import { badInput, messageOf } from '../../../common/errors.js';
import type { PreparedList } from '../../../middleware/tasks/prepare-list.js';
import type { ListRequest } from '../../../reducers/tasks/task.js';
import type { StoredHistory } from '../../history/open-history.js';
import type { RecordedList, RecordedTask } from '../../history/recorded-list.js';
import { spelledOut } from '../../renderers/text.js';
import { warn } from '../exit.js';
import { tasks } from '../tasks/tasks.js';
import type { RerunFlags } from './rerun.js';
import { isAllDone, skipSucceeded } from './skip-succeeded.js';

/** Runs the lists of these names as the config has them today, since a recording holds no functions and no secrets. */
export async function rerunList(list: RecordedList, history: StoredHistory, flags: RerunFlags): Promise<void> {
  const { names, args, cwd, config } = requestOf(list);
  const recorded = flags.failed ? recordedTasks(list, history) : undefined;
  if (recorded && list.status === 'succeeded' && isAllDone(recorded))
    return warn(spelledOut(`Nothing failed in ${list.command}, so nothing is run.`));
  try {
    process.chdir(cwd);
  } catch (thrown) {
    throw badInput(spelledOut(`List ${list.id} ran in ${cwd}, which cannot be entered: ${messageOf(thrown)}`));
  }
  warn(spelledOut(`${list.command} (in ${cwd})`));

  const revise = (prepared: PreparedList): PreparedList => {
    const skipped = recorded ? skipSucceeded(prepared, recorded) : [];
    if (skipped.some(({ kind, status }) => kind === 'function' && status === 'succeeded'))
      warn('Functions that succeeded are not repeated, so the context lacks what they put there.');
    const request = prepared.request && {
      ...prepared.request,
      rerunOf: list.id,
      ...(recorded && { onlyFailed: true }),
    };
    return { ...prepared, request };
  };
  await tasks(names, args, { yes: flags.yes, history: flags.history, config, revise });
}

function requestOf({ id, request }: RecordedList): ListRequest {
  if (request && !request.masked) return request;
  const reason = request
    ? 'a secret in its arguments was masked.'
    : 'it has no name, or was recorded by a cmdux that did not keep its directory.';
  throw badInput(`List ${id} cannot be run again: ${reason} Start it with \`cmdux tasks\`.`);
}

function recordedTasks({ id, status }: RecordedList, history: StoredHistory): RecordedTask[] {
  if (status === 'running') throw badInput(`List ${id} is still running, so what will fail is not known yet.`);
  const recorded = history.tasks(id) ?? [];
  // A step that was lost may be the success of something that must not be done twice.
  const [damage] = history.recording(id)?.problems ?? [];
  if (damage) throw badInput(`What succeeded in list ${id} is not known for sure. ${damage.message}`);
  return recorded;
}
