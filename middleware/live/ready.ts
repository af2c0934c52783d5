import { badInput, CmduxError, type Failure } from '../../common/errors.js';
import type { CommandsState } from '../../reducers/state/state.js';
import { changedItems } from '../../reducers/state/table.js';
import { readinessOf } from '../../reducers/tasks/readiness.js';
import type { Task } from '../../reducers/tasks/task.js';
import type { TasksHandle } from './tasks-handle.js';

const LIST_ENDED: Failure = { code: 'TASK_FAILED', message: 'The list has ended, so none of its services is up.' };

/** The engine's live state, or a window's mirror of it. */
export interface WatchedState {
  read(): CommandsState;
  subscribe(listener: () => void): () => void;
}

type List = Promise<{ error?: Failure }> & { id: string };

/** Gives a list's handle its `ready`. */
export function withReady<Handle extends List>(list: Handle, state: WatchedState): Handle & Pick<TasksHandle, 'ready'> {
  return Object.assign(list, { ready: (name: string) => awaitReady(list, name, state) });
}

function awaitReady(list: List, name: string, state: WatchedState): Promise<Task> {
  return new Promise((resolve, reject) => {
    if (typeof name !== 'string') throw badInput('`ready` needs the id or the title of a service.');
    let { tasks } = state.read();
    let awaited: string | undefined;
    const check = (): void => {
      const readiness = readinessOf(tasks, list.id, name);
      if (readiness.status === 'waiting') return void (awaited = readiness.on);
      unsubscribe();
      if (readiness.status === 'ready') resolve(readiness.service);
      else reject(new CmduxError(readiness.error));
    };
    const unsubscribe = state.subscribe(() => {
      const before = tasks;
      tasks = state.read().tasks;
      // A check walks the whole list, which is too much to do for every action.
      if (changedItems(before, tasks).some(([, task]) => task?.kind === 'service' || task?.id === awaited)) check();
    });
    check();
    if (awaited === undefined) return;
    // The state may never tell: the host can refuse a window's list or go away, and old lists are forgotten.
    void list.then(({ error = LIST_ENDED }) => {
      unsubscribe();
      reject(new CmduxError(error));
    });
  });
}
