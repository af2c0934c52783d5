import { interruptRun, taskInterruption } from '../../../reducers/engine/interruption.js';
import { applyChanges, type Change, type OutputChange, type Step } from '../../../reducers/history/changes.js';
import { joinOutput, lengthOf, mergeOutput, type RecordedOutput } from '../../../reducers/history/output.js';
import { Timeline } from '../../../reducers/history/timeline.js';
import { hasEnded, type Run } from '../../../reducers/runs/run.js';
import { initialState, type CommandsState } from '../../../reducers/state/state.js';
import { allItems, getItem } from '../../../reducers/state/table.js';
import { isOver, type Task } from '../../../reducers/tasks/task.js';
import type { Carried, RecordedStep } from './format.js';

/** How many steps of output are joined before they are applied. */
const MAX_WAITING_CHANGES = 1000;

const applyStep = (state: CommandsState, { changes }: Step): CommandsState => applyChanges(state, changes);

/** What the steps of a recording add up to. It applies the recorded changes, and never a reducer. */
export class Replay {
  timeline = new Timeline(applyStep, initialState);
  /** Every run as it last stood, with those that the state has since forgotten. */
  readonly runs = new Map<string, Run>();
  /** The same for tasks, lists among them. */
  readonly tasks = new Map<string, Task>();
  /** Every list, with those that only the step that ended them has told of. */
  readonly lists = new Map<string, Task>();
  /** The first title of each task that changed its own. */
  readonly plannedTitles = new Map<string, string>();
  readonly #outputs = new Map<string, { step: number; change: OutputChange }[]>();
  /** How many characters each unfinished run has printed. */
  readonly #printed = new Map<string, number>();
  /** Without its steps, a recording of a chatty service is read in a fraction of the time and memory. */
  readonly keepsSteps: boolean;
  readonly #waiting: OutputChange[] = [];
  #lastAt = 0;

  constructor(keepsSteps: boolean) {
    this.keepsSteps = keepsSteps;
  }

  /** Starts after a step other than 0, because the earlier ones are gone or are not wanted. */
  startFrom({ step, at, carried }: Carried): void {
    this.timeline = new Timeline(applyStep, applyChanges(initialState, carried), step);
    this.#index(step, at, carried);
  }

  add({ list, ...step }: RecordedStep): void {
    if (list) this.lists.set(list.id, list);
    const [change] = step.changes;
    if (!this.keepsSteps && change?.op === 'output' && step.changes.length === 1) {
      this.timeline.append(step, this.timeline.latest, 0);
      this.#lastAt = step.at;
      if (this.#waiting.push(change) >= MAX_WAITING_CHANGES) this.settle();
      return;
    }
    this.settle();
    this.timeline.append(step, undefined, this.keepsSteps ? undefined : 0);
    this.#index(step.step, step.at, step.changes);
  }

  /** Brings the runs up to date with the output that has been added. */
  settle(): void {
    if (this.keepsSteps) return;
    this.timeline.trim(0, 0);
    if (this.#waiting.length === 0) return;
    const changes = mergeOutput(this.#waiting.splice(0));
    this.timeline.latest = applyChanges(this.timeline.latest, changes);
    this.#index(this.timeline.length, this.#lastAt, changes);
  }

  /** Stands in for lost steps. The last of them restores what a file says was under way by then. */
  addLost(count: number, carried: Change[] = []): void {
    for (let left = count; left > 0; left--) this.#makeUp('RECORDING_DAMAGED', left === 1 ? this.unseen(carried) : []);
  }

  /** Carried changes count all of a run's earlier output as skipped. This takes off what has been read. */
  unseen(carried: Change[]): Change[] {
    this.settle();
    return carried.map((change) =>
      change.op === 'output'
        ? { ...change, skipped: Math.max(0, lengthOf(change) - (this.#printed.get(change.id) ?? 0)) }
        : change,
    );
  }

  interrupt(): void {
    this.settle();
    const runs = [...this.runs.values()].filter((run) => !hasEnded(run));
    const tasks = allItems(this.timeline.latest.tasks).filter((task) => !isOver(task));
    const changes = [
      ...runs.map((run): Change => ({ op: 'add-run', set: interruptRun(run, this.#lastAt) })),
      ...tasks.map(({ id }): Change => ({ op: 'task', id, set: taskInterruption(this.#lastAt) })),
    ];
    if (changes.length > 0) this.#makeUp('RECORDING_INTERRUPTED', changes);
  }

  outputOf(runId: string, lastStep = Infinity): RecordedOutput {
    return joinOutput(this.#outputs.get(runId)?.flatMap(({ step, change }) => (step <= lastStep ? change : [])));
  }

  /** Frees the steps and their output, for a reader that only follows. */
  forgetSteps(): void {
    this.timeline.trim(0, 0);
    this.#outputs.clear();
  }

  /** Adds a step that no engine dispatched. */
  #makeUp(type: string, changes: Change[]): void {
    this.add({ step: this.timeline.length + 1, at: this.#lastAt, action: { type }, changes });
  }

  #index(step: number, at: number, changes: Change[]): void {
    this.#lastAt = at;
    for (const change of changes) {
      if (change.op === 'add-task' || change.op === 'task')
        this.#indexTask(change.op === 'task' ? change.id : change.set.id);
      if (change.op !== 'add-run' && change.op !== 'run' && change.op !== 'output') continue;
      const id = change.op === 'add-run' ? change.set.id : change.id;
      if (change.op === 'output') {
        if (!this.#outputs.get(id)?.push({ step, change })) this.#outputs.set(id, [{ step, change }]);
        this.#printed.set(id, (this.#printed.get(id) ?? 0) + lengthOf(change));
      }
      const run = getItem(this.timeline.latest.runs, id);
      if (run) this.runs.set(id, run);
      if (run && hasEnded(run)) this.#printed.delete(id);
    }
  }

  #indexTask(id: string): void {
    const task = getItem(this.timeline.latest.tasks, id);
    if (!task) return;
    const { title } = this.tasks.get(id) ?? task;
    if (title !== task.title && !this.plannedTitles.has(id)) this.plannedTitles.set(id, title);
    this.tasks.set(id, task);
    if (task.list === id) this.lists.set(id, task);
  }
}
