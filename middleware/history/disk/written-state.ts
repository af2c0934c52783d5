import { applyChanges, changesBetween, snapshotOf, type Change, type Step } from '../../../reducers/history/changes.js';
import { lengthOf } from '../../../reducers/history/output.js';
import { hasEnded } from '../../../reducers/runs/run.js';
import { initialState } from '../../../reducers/state/state.js';
import { allItems, editItems, getItem } from '../../../reducers/state/table.js';
import { isOver } from '../../../reducers/tasks/task.js';
import type { RecordedStep } from './format.js';

/** The state as a reader of the current file alone will have it, which is what a checkpoint must hold. */
export class WrittenState {
  #state = initialState;
  /** How many characters each run of the state has printed. */
  readonly #printed = new Map<string, number>();
  /** The id of the latest list, or of the latest run that belongs to none. */
  #latestRequest = '';

  apply(changes: Change[]): void {
    this.#state = applyChanges(this.#state, changes);
    for (const change of changes) {
      if (change.op === 'output') this.#printed.set(change.id, (this.#printed.get(change.id) ?? 0) + lengthOf(change));
      else if (change.op === 'forget-run') this.#printed.delete(change.id);
      else if (change.op === 'add-run' && change.set.task === undefined) this.#latestRequest = change.set.id;
      else if (change.op === 'add-task' && change.set.list === change.set.id) this.#latestRequest = change.set.id;
    }
  }

  /** Takes a step that has been applied. The list's children are left out, since there may be thousands. */
  withEndedList(step: Step): RecordedStep {
    const id = this.#latestRequest;
    const isChanged = step.changes.some((change) => change.op === 'task' && change.id === id);
    const list = isChanged ? getItem(this.#state.tasks, id) : undefined;
    return list && isOver(list) ? { ...step, list: { ...list, children: [] } } : step;
  }

  checkpoint(): Change[] {
    return snapshotOf(this.#state);
  }

  /** Leaves behind the runs and lists that have ended, to age out with their files, and returns the rest. */
  carryOver(): Change[] {
    const { runs, tasks } = this.#state;
    const endedRuns = allItems(runs)
      .filter(hasEnded)
      .map(({ id }) => id);
    const openLists = new Set(allItems(tasks).flatMap((task) => (isOver(task) ? [] : task.list)));
    const endedTasks = allItems(tasks).flatMap(({ id, list }) => (openLists.has(list) ? [] : id));
    this.#state = { ...this.#state, runs: editItems(runs, endedRuns), tasks: editItems(tasks, endedTasks) };
    for (const id of endedRuns) this.#printed.delete(id);
    const printed = [...this.#printed].map(([id, skipped]): Change => ({ op: 'output', id, chunks: [], skipped }));
    return [...changesBetween(initialState, this.#state), ...printed];
  }
}
