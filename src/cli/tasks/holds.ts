import type { Renderer } from '../../../middleware/tasks/renderer.js';
import { pathOf, runOf } from '../../renderers/list.js';
import type { Hold } from '../approve.js';

/** Follows a list as a renderer does, and hands each of its holds to `settle`, one at a time. */
export function watchHolds(settle: (hold: Hold) => Promise<void>): Renderer {
  return (list) => {
    const held = new Map<string, AbortController>();
    let line = Promise.resolve();
    const follow = ({ id, status }: { id: string; status: string }, name: () => string): void => {
      if (status !== 'held') {
        held.get(id)?.abort();
        held.delete(id);
      } else if (!held.has(id)) {
        const controller = new AbortController();
        const hold = { id, name: name(), signal: controller.signal };
        held.set(id, controller);
        line = line.then(() => (hold.signal.aborted ? undefined : settle(hold)));
      }
    };
    return {
      update(changed, action) {
        const run = runOf(list, action);
        if (run) follow(run, () => run.command);
        for (const task of changed) follow(task, () => pathOf(list.getState(), task));
      },
      end: () => line,
    };
  };
}
