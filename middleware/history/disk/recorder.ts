import { closeSync, mkdirSync, openSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { messageOf, type Failure } from '../../../common/errors.js';
import { applyChanges, snapshotOf, type Step } from '../../../reducers/history/changes.js';
import { initialState } from '../../../reducers/state/state.js';
import { inMicrotask } from '../../async/microtask.js';
import type { HistorySettings } from '../options.js';
import { fileName, FORMAT, thisWriter, VERSION, type Header } from './format.js';
import { prune } from './prune.js';

/** A checkpoint follows at least this many bytes, and at least four times its own size. */
const CHECKPOINT_INTERVAL = 1024 * 1024;

/** These are on disk before the run spawns, and before its handle settles. */
const WRITTEN_AT_ONCE = new Set(['EXEC_REQUEST', 'RUN_FINISHED']);

const openRecorders = new Set<Recorder>();
const finishAll = (): void => openRecorders.forEach((recorder) => recorder.finish());

/** Appends an engine's steps to its file. Writes are synchronous, so what is written survives any end of the process. */
export class Recorder {
  readonly #dir: string;
  readonly #id: string;
  readonly #settings: HistorySettings;
  readonly #report: (failure: Failure) => void;
  #file?: { path: string; descriptor: number };
  #pruned?: Promise<void>;
  #unwritten = '';
  #bytes = 0;
  #nextCheckpoint = CHECKPOINT_INTERVAL;
  #lastRequest = 0;
  #outputCut = false;
  /** The state as a reader will have it, which is what a checkpoint must hold. */
  #state = initialState;

  constructor(dir: string, id: string, settings: HistorySettings, report: (failure: Failure) => void) {
    this.#dir = resolve(dir);
    this.#id = id;
    this.#settings = settings;
    this.#report = report;
  }

  record(step: Step): void {
    if (step.step === 1) this.#open(step.at);
    if (!this.#file) return;
    const { type } = step.action;
    if (type === 'MAP_AND_RUN') this.#lastRequest = Math.max(this.#lastRequest, step.at);
    const own = type === 'STORE_SYNCED' ? withoutRestoredRecords(step) : step;
    const kept = this.#bytes > this.#settings.maxDirBytes ? this.#withoutOutput(own) : own;
    this.#state = applyChanges(this.#state, kept.changes);
    const isDue = this.#bytes >= this.#nextCheckpoint;
    const line = `${JSON.stringify(isDue ? { ...kept, checkpoint: snapshotOf(this.#state) } : kept)}\n`;
    this.#bytes += line.length;
    if (isDue) this.#nextCheckpoint = this.#bytes + Math.max(CHECKPOINT_INTERVAL, 4 * line.length);

    if (!this.#unwritten) inMicrotask(() => this.#flush());
    this.#unwritten += line;
    if (WRITTEN_AT_ONCE.has(type)) this.#flush();
  }

  async close(): Promise<void> {
    await this.#pruned;
    this.finish();
  }

  /** Gives the file its final name. */
  finish(): void {
    this.#flush();
    const file = this.#file;
    if (!file) return;
    this.#file = undefined;
    openRecorders.delete(this);
    if (openRecorders.size === 0) process.off('exit', finishAll);
    try {
      closeSync(file.descriptor);
      renameSync(file.path, join(this.#dir, fileName(this.#lastRequest, this.#id, false)));
    } catch {
      // The file was removed, or the disk has gone. A file that keeps its `.open` name can still be read.
    }
  }

  #open(startedAt: number): void {
    const header: Header = { format: FORMAT, version: VERSION, id: this.#id, startedAt, writer: thisWriter() };
    const path = join(this.#dir, fileName((this.#lastRequest = startedAt), this.#id, true));
    try {
      mkdirSync(this.#dir, { recursive: true, mode: 0o700 });
      this.#file = { path, descriptor: openSync(path, 'ax', 0o600) };
    } catch (thrown) {
      return this.#giveUp(thrown);
    }
    if (openRecorders.size === 0) process.on('exit', finishAll);
    openRecorders.add(this);
    this.#unwritten = `${JSON.stringify(header)}\n`;
    this.#flush();
    this.#pruned = prune(this.#dir, this.#settings);
  }

  #flush(): void {
    const text = this.#unwritten;
    this.#unwritten = '';
    try {
      if (text && this.#file) writeFileSync(this.#file.descriptor, text);
    } catch (thrown) {
      this.#giveUp(thrown);
    }
  }

  #giveUp(thrown: unknown): void {
    this.finish();
    const message = `History cannot be written to ${this.#dir}, so commands go on unrecorded: ${messageOf(thrown)}`;
    this.#report({ code: 'HISTORY', message });
  }

  /** A file that is being written is never pruned, so this is what keeps a chatty service from filling the disk. */
  #withoutOutput(step: Step): Step {
    if (!this.#outputCut) {
      this.#outputCut = true;
      this.#report({
        code: 'HISTORY',
        message: 'This recording has reached `maxDirBytes`, and goes on without output.',
      });
    }
    if (step.action.type === 'TASK_OUTPUT') return { ...step, action: { type: step.action.type } };
    const changes = step.changes.map((change) => {
      if (change.op !== 'output') return change;
      const skipped = change.chunks.reduce((sum, { text }) => sum + text.length, change.skipped ?? 0);
      return { ...change, chunks: [], skipped };
    });
    return { ...step, changes };
  }
}

/** Restored records belong to an earlier process's recording, and history would list them twice. */
function withoutRestoredRecords(step: Step): Step {
  return { ...step, changes: step.changes.filter(({ op }) => op !== 'add-run' && op !== 'add-task') };
}
