import { isOver, type Task } from '../../reducers/tasks/task.js';

/** Times running tasks on a clock that nobody can set. A record's `startedAt` is only the time of day. */
export class TaskClocks {
  readonly #starts = new Map<string, { startedAt: number; tick: number }>();

  /** Takes a record that has just changed. A new `startedAt`, as after an approval, starts its clock again. */
  follow(task: Task): void {
    const { id, startedAt } = task;
    if (isOver(task) || startedAt === undefined) this.#starts.delete(id);
    else if (this.#starts.get(id)?.startedAt !== startedAt)
      this.#starts.set(id, { startedAt, tick: performance.now() });
  }

  /** Milliseconds since a task started, or nothing if it is not running. */
  read(id: string): number | undefined {
    const start = this.#starts.get(id);
    return start && Math.round(performance.now() - start.tick);
  }
}
