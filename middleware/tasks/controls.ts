import { badInput, toFailure, type Failure } from '../../common/errors.js';
import { taskOutput } from '../../reducers/tasks/actions.js';
import type { ListSettings } from '../../reducers/tasks/definition.js';
import { onAbort } from '../async/abort.js';
import { OutputBatcher } from '../exec/output/output-batcher.js';
import type { RunFunction } from '../live/process-handle.js';
import type { TaskReport } from '../live/tasks-handle.js';
import type { TaskControls } from './definition.js';
import { overShared } from './expand/expanded-task.js';
import type { LiveTask } from './live-task.js';

/** The `task` argument of one call, and the record of what the call started through it. */
export class Controls implements TaskControls {
  readonly attempt: number;
  readonly signal: AbortSignal;
  skipped?: string;
  readonly #task: LiveTask;
  /**
   * The runs and subtasks that the function started. A failed subtask fails the task, but a failed run does not by
   * itself.
   */
  readonly #started: Promise<Failure | undefined>[] = [];
  #results?: WeakSet<object>;
  #subtasks?: Promise<TaskReport>;
  #batcher?: OutputBatcher;
  #title: string;
  #output = '';
  #closed = false;

  constructor(task: LiveTask, signal: AbortSignal, attempt: number) {
    this.#task = task;
    this.signal = signal;
    this.#title = task.links.title;
    this.attempt = attempt;
  }

  get title(): string {
    return this.#title;
  }

  set title(title: string) {
    this.#title = String(title);
    if (!this.#closed) this.#task.update({ title: this.#title });
  }

  get output(): string {
    return this.#output;
  }

  set output(output: string) {
    this.#output = String(output);
    if (this.#closed) return;
    const { id, services } = this.#task;
    this.#batcher ??= new OutputBatcher(({ chunks, ...gap }) => {
      const text = chunks.map((chunk) => chunk.text).join('');
      services.store.dispatch(taskOutput({ id, text, ...gap }));
    });
    this.#batcher.write('stdout', `${this.#output}\n`);
  }

  readonly run = ((command, options) => {
    this.#batcher?.flush();
    const handle = this.#task.run(command, overShared(this.#task.definition.scope?.options, options), this.signal);
    // The task has ended, so nothing would wait for this run or cancel it.
    if (this.#closed) handle.cancel();
    this.#started.push(handle.then((result) => void (this.#results ??= new WeakSet()).add(result)));
    return handle;
  }) as RunFunction;

  /** Each call's tasks start after those of the call before, unless those failed. */
  readonly add = (tasks: unknown, settings?: ListSettings): Promise<TaskReport> => {
    const start = (earlier?: TaskReport): Promise<TaskReport> => {
      if (this.#closed) throw badInput('The task has ended, so it cannot add subtasks.');
      const handle = this.#task.services.addSubtasks(tasks, settings, this.#task);
      if (earlier?.error) handle.cancel();
      void handle.then(onAbort(this.signal, () => handle.cancel()));
      return handle.then();
    };
    const report = this.#subtasks?.then(start) ?? start();
    this.#subtasks = report;
    this.#started.push(
      report.then(
        ({ error }) => error,
        (thrown) => toFailure(thrown, 'APP_ERROR'),
      ),
    );
    return report;
  };

  readonly skip = (reason: string = ''): void => {
    this.skipped = String(reason);
  };

  get hasStarted(): boolean {
    return this.#started.length > 0;
  }

  failureOf(value: unknown): Failure | undefined {
    return this.#results?.has(value as object) ? (value as { error?: Failure }).error : undefined;
  }

  async settle(): Promise<Failure | undefined> {
    let first: Failure | undefined;
    for (const started of this.#started) {
      const error = await started;
      first ??= error;
    }
    return first;
  }

  close(): void {
    this.#closed = true;
    this.#batcher?.flush();
  }
}
