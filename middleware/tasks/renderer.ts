import { messageOf } from '../../common/errors.js';
import type { CommandsAction } from '../../reducers/state/actions.js';
import { rootWith } from '../../reducers/state/find-state.js';
import { changedItems, compareIds } from '../../reducers/state/table.js';
import type { Task } from '../../reducers/tasks/task.js';
import type { StoreLink } from '../store/store-link.js';

/**
 * Shows a list as it runs. It is called once for each list, and only reads the store.
 *
 * @example
 * const dots: Renderer = () => ({
 *   update: (changed) => changed.forEach(({ status }) => status === 'succeeded' && process.stdout.write('.')),
 *   end: () => console.log(),
 * });
 */
export type Renderer = (list: { id: string; getState: () => object }) => Rendering;

export interface Rendering {
  /** It shows the colours of output, so the list's commands are asked for them. */
  color?: boolean;
  /** After every action, with this list's tasks that it changed. Output is in `RUN_OUTPUT` and `TASK_OUTPUT`. */
  update?(changed: readonly Task[], action: CommandsAction): void;
  /** The list has ended. Its handle waits for this. */
  end?(): void | Promise<void>;
}

export interface AttachedRenderer {
  color: boolean;
  end: () => Promise<void>;
}

/** A renderer that throws is reported, and the tasks go on. */
export function attachRenderer(renderer: Renderer, id: string, store: StoreLink): AttachedRenderer {
  const guarded = async (call: () => unknown): Promise<void> => {
    try {
      await call();
    } catch (thrown) {
      store.report({ code: 'APP_ERROR', message: `A renderer threw: ${messageOf(thrown)}` });
    }
  };
  let rendering: Rendering | undefined;
  void guarded(() => (rendering = renderer({ id, getState: () => rootWith(store.state, store.path) })));
  const forget = store.react((action, state, before) => {
    const changed = changedItems(before.tasks, state.tasks).flatMap(([, task]) => (task?.list === id ? [task] : []));
    changed.sort(compareIds);
    void guarded(() => rendering?.update?.(changed, action));
  });
  return {
    color: rendering?.color === true,
    end() {
      forget();
      return guarded(() => rendering?.end?.());
    },
  };
}
