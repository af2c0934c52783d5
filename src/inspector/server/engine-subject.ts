import type { Commands } from '../../../middleware/engine/commands.js';
import { internalsOf, type EngineInternals } from '../../../middleware/engine/internals.js';
import { discardBuffer, releaseBuffer } from '../../../reducers/buffer/actions.js';
import { cancelRun } from '../../../reducers/runs/actions.js';
import { hasEnded } from '../../../reducers/runs/run.js';
import { getItem } from '../../../reducers/state/table.js';
import { cancelTasks, restartTask } from '../../../reducers/tasks/actions.js';
import { canRestart, isOver } from '../../../reducers/tasks/task.js';
import { badInput, excerpt } from '../../../common/errors.js';
import { BASE, type Verb } from '../protocol.js';
import type { Subject } from './serve-page.js';

export function engineSubject(engine: Commands): Subject {
  const internals = internalsOf(engine);
  // Throws now if the middleware is in no store yet, and not later inside a timer.
  internals.state();
  return {
    watch: (_, tell) => (push) => {
      const { step, snapshot, steps, stop } = internals.follow('past', push);
      tell({ kind: 'engine', name: engine.history.id, isLive: true, problems: [] });
      const base = { step, at: steps[0]?.at ?? Date.now(), action: { type: BASE }, changes: snapshot };
      return { snapshot: [base, ...steps], stop };
    },
    answer(request) {
      if (request.verb === 'list') throw badInput('A live engine has no recordings to list.');
      if (request.verb === 'rerun') return { id: engine.history.rerun(request.id).id };
      control(internals, request.verb, request.id);
      return {};
    },
  };
}

/** The engine passes over an id that it cannot act on. Someone who pressed a button should hear why. */
function control(internals: EngineInternals, verb: Exclude<Verb, 'rerun'>, id: string): void {
  const { runs, tasks } = internals.state();
  const run = getItem(runs, id);
  const task = getItem(tasks, id);
  const record = run ?? task;
  if (!record) throw badInput(`The engine has no run or task ${excerpt(id)}.`);
  const isOpen = run ? !hasEnded(run) : task && !isOver(task);
  if (verb === 'restart' && task?.kind !== 'service') throw badInput(`Cannot restart ${id}: it is not a service.`);
  const isHeld = record.status === 'held';
  if (!{ cancel: isOpen, restart: task && canRestart(task), release: isHeld, discard: isHeld }[verb]) {
    throw badInput(`Cannot ${verb} ${id}: its status is now "${record.status}".`);
  }
  if (verb === 'cancel') internals.dispatch(run ? cancelRun(id) : cancelTasks(id));
  else if (verb === 'restart') internals.dispatch(restartTask(id));
  else internals.dispatch(verb === 'release' ? releaseBuffer([id]) : discardBuffer([id]));
}
