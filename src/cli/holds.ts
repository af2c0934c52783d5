import type { Run } from '../../reducers/runs/run.js';
import { initialState } from '../../reducers/state/state.js';
import { changedItems } from '../../reducers/state/table.js';
import type { Task } from '../../reducers/tasks/task.js';
import type { Engine } from '../engine/engine.js';
import { pathOf } from '../renderers/list.js';
import type { Hold } from './approve.js';

/** Hands each held run and task of an engine to `settle`, one at a time. Returns the function that waits for the last. */
export function watchHolds({ store }: Engine, settle: (hold: Hold) => Promise<void>): () => Promise<void> {
  const held = new Map<string, AbortController>();
  let queue = Promise.resolve();
  let before = initialState;

  const follow = ({ id, status }: Run | Task, describe: () => Pick<Hold, 'name' | 'on' | 'reason'>): void => {
    if (status !== 'held') {
      held.get(id)?.abort();
      held.delete(id);
    } else if (!held.has(id)) {
      const controller = new AbortController();
      const hold = { id, ...describe(), signal: controller.signal };
      held.set(id, controller);
      queue = queue.then(() => (hold.signal.aborted ? undefined : settle(hold)));
    }
  };
  const check = (): void => {
    const root = store.getState();
    const { runs, tasks } = root.commands;
    for (const [, run] of changedItems(before.runs, runs)) {
      if (run)
        follow(run, () => ({
          name: run.command,
          on: run.options.on,
          reason: run.policy?.decision === 'ask' ? run.policy.reason : undefined,
        }));
    }
    for (const [, task] of changedItems(before.tasks, tasks))
      if (task) follow(task, () => ({ name: pathOf(root, task) }));
    before = root.commands;
  };

  store.subscribe(check);
  check();
  return () => queue;
}
