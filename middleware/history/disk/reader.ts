import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import * as v from 'valibot';
import { CmduxError, type Failure } from '../../../common/errors.js';
import { LineSplitter } from '../../../common/text/line-splitter.js';
import { interruptRun, taskInterruption } from '../../../reducers/engine/interruption.js';
import { applyChanges, type Change, type Step } from '../../../reducers/history/changes.js';
import { Timeline } from '../../../reducers/history/timeline.js';
import { hasEnded, type Run } from '../../../reducers/runs/run.js';
import { initialState } from '../../../reducers/state/state.js';
import { allItems, getItem } from '../../../reducers/state/table.js';
import { isOver } from '../../../reducers/tasks/task.js';
import { isAlive, isOpenName, VERSION, type Header } from './format.js';
import { checkpointSchema, headerSchema, stepSchema, versionSchema } from './line-schemas.js';

const MAX_PROBLEMS = 20;
/** The shortest that a step's line can be. It bounds how many steps a stretch of damaged text can have held. */
const MIN_LINE_LENGTH = 40;
const MAX_MISSING_STEPS = 1000;

const buffer = Buffer.allocUnsafe(256 * 1024);

/** Reads one recording, and can go on reading as it grows. It applies the recorded changes, and never a reducer. */
export class RecordingReader {
  readonly timeline = new Timeline<Step>((state, step) => applyChanges(state, step.changes), initialState);
  /** Every run as it last stood, with those that the state has since forgotten. */
  readonly runs = new Map<string, Run>();
  readonly problems: Failure[] = [];
  path: string;
  header?: Header;
  /** Whether its writer may still add to it. */
  isLive = true;
  readonly #decoder = new StringDecoder();
  readonly #splitter = new LineSplitter();
  #position = 0;
  #line = 0;
  #lastAt = 0;
  #damagedLength = 0;
  #needsCheckpoint = false;

  constructor(path: string) {
    this.path = path;
  }

  /** Reads what has been added. Throws if the file cannot be read, is no recording, or is of a later version. */
  refresh(): this {
    if (!this.isLive) return this;
    const modifiedAt = this.#readRest();
    if (isOpenName(this.path) && (!this.header || isAlive(this.header.writer, modifiedAt))) return this;
    // The writer may have added more before it ended.
    if (isOpenName(this.path) && existsSync(this.path)) this.#readRest();
    // A last line with no newline is torn, unless an editor only dropped the newline.
    for (const line of this.#splitter.flush()) if (parse(line) !== undefined) this.#take(line);
    if (!this.header && this.timeline.length === 0 && this.#line > 0)
      throw this.#unreadable('is not a cmdux recording.');
    this.isLive = false;
    this.#interrupt();
    return this;
  }

  /** Returns when the file was last written. */
  #readRest(): number {
    const descriptor = openSync(this.path, 'r');
    try {
      for (let length; (length = readSync(descriptor, buffer, 0, buffer.length, this.#position)) > 0;) {
        this.#position += length;
        for (const line of this.#splitter.split(this.#decoder.write(buffer.subarray(0, length)))) this.#take(line);
      }
      return fstatSync(descriptor).mtimeMs;
    } finally {
      closeSync(descriptor);
    }
  }

  #take(line: string): void {
    this.#line++;
    if (!line.trim()) return;
    const data = parse(line);
    if (!this.header && v.is(versionSchema, data)) {
      if (data.version !== VERSION)
        throw this.#unreadable(`has format version ${data.version}. Upgrade cmdux to open it.`);
      if (v.is(headerSchema, data)) return void (this.header = data);
    }
    const parsed = v.safeParse(stepSchema, data, { abortEarly: true });
    const missing = parsed.success ? parsed.output.step - this.timeline.length - 1 : -1;
    if (!parsed.success || missing < 0 || missing > MAX_MISSING_STEPS + this.#damagedLength / MIN_LINE_LENGTH) {
      this.#damagedLength += line.length + 1;
      return this.#addProblem('is damaged, and was passed over');
    }

    const { checkpoint, ...step } = parsed.output as Step & { checkpoint?: unknown };
    if (missing > 0 && this.#damagedLength === 0)
      this.#addProblem(`comes after ${missing} missing ${missing > 1 ? 'steps' : 'step'}`);
    for (let count = 0; count < missing; count++) this.#append('RECORDING_DAMAGED', []);
    this.#damagedLength = 0;
    const restored = this.#needsCheckpoint && checkpoint ? v.safeParse(checkpointSchema, checkpoint) : undefined;
    if (restored?.success) this.#needsCheckpoint = false;
    this.#add(restored?.success ? { ...step, changes: [...step.changes, ...(restored.output as Change[])] } : step);
  }

  #add(step: Step): void {
    this.#lastAt = step.at;
    this.timeline.append(step);
    for (const change of step.changes) {
      const id =
        change.op === 'add-run' ? change.set.id : change.op === 'run' || change.op === 'output' ? change.id : undefined;
      const run = id === undefined ? undefined : getItem(this.timeline.latest.runs, id);
      if (run) this.runs.set(run.id, run);
    }
  }

  /** Adds a step that the reader makes up itself, and that no engine dispatched. */
  #append(type: string, changes: Change[]): void {
    this.#add({ step: this.timeline.length + 1, at: this.#lastAt, action: { type }, changes });
  }

  #interrupt(): void {
    const finishedAt = this.#lastAt;
    const runs = [...this.runs.values()].filter((run) => !hasEnded(run));
    const tasks = allItems(this.timeline.latest.tasks).filter((task) => !isOver(task));
    const changes = [
      ...runs.map((run): Change => ({ op: 'add-run', set: interruptRun(run, finishedAt) })),
      ...tasks.map(({ id }): Change => ({
        op: 'task',
        id,
        set: taskInterruption(finishedAt),
      })),
    ];
    if (changes.length > 0) this.#append('RECORDING_INTERRUPTED', changes);
  }

  #addProblem(fault: string): void {
    this.#needsCheckpoint = true;
    if (this.problems.length < MAX_PROBLEMS)
      this.problems.push({ code: 'HISTORY', message: `${this.path}: line ${this.#line} ${fault}.` });
  }

  #unreadable(fault: string): CmduxError {
    return new CmduxError({ code: 'HISTORY', message: `${this.path} ${fault}` });
  }
}

function parse(line: string): unknown {
  try {
    return JSON.parse(line.startsWith('\ufeff') ? line.slice(1) : line);
  } catch {
    return undefined;
  }
}
