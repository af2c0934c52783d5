import type { Commands } from '../../../middleware/commands/commands.js';
import { hostOf, type Host } from '../../../middleware/commands/host.js';
import { discardBuffer, releaseBuffer } from '../../../reducers/buffer/actions.js';
import { cancelRun } from '../../../reducers/runs/actions.js';
import { hasEnded } from '../../../reducers/runs/run.js';
import { getItem } from '../../../reducers/state/table.js';
import { cancelTasks } from '../../../reducers/tasks/actions.js';
import { isOver } from '../../../reducers/tasks/task.js';
import { badInput, excerpt } from '../../../reducers/validation/errors.js';
import { BASE, type Verb } from '../protocol.js';
import type { Subject } from './serve-page.js';

export function engineSubject(engine: Commands): Subject {
  const host = hostOf(engine);
  // Throws now if the middleware is in no store yet, and not later inside a timer.
  host.state();
  return {
    watch: (_, tell) => (push) => {
      const { step, snapshot, steps, stop } = host.follow('past', push);
      tell({ kind: 'engine', name: engine.history.id, isLive: true, problems: [] });
      const base = { step, at: steps[0]?.at ?? Date.now(), action: { type: BASE }, changes: snapshot };
      return { snapshot: [base, ...steps], stop };
    },
    answer(request) {
      if (request.verb === 'list') throw badInput('A live engine has no recordings to list.');
      if (request.verb === 'rerun') return { id: engine.history.rerun(request.id).id };
      control(host, request.verb, request.id);
      return {};
    },
  };
}

/** The engine passes over an id that it cannot act on. Someone who pressed a button should hear why. */
function control(host: Host, verb: Exclude<Verb, 'rerun'>, id: string): void {
  const { runs, tasks } = host.state();
  const [run, task] = [getItem(runs, id), getItem(tasks, id)];
  const record = run ?? task;
  if (!record) throw badInput(`The engine has no run or task ${excerpt(id)}.`);
  const isOpen = run ? !hasEnded(run) : task && !isOver(task);
  if (verb === 'cancel' ? !isOpen : record.status !== 'held') {
    throw badInput(`Cannot ${verb} ${id}: its status is now "${record.status}".`);
  }
  if (verb === 'cancel') host.dispatch(run ? cancelRun(id) : cancelTasks(id));
  else host.dispatch(verb === 'release' ? releaseBuffer([id]) : discardBuffer([id]));
}
