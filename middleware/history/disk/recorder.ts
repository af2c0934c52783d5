import { join, resolve } from 'node:path';
import { messageOf, type Failure } from '../../../common/errors.js';
import type { Step } from '../../../reducers/history/changes.js';
import { inMicrotask } from '../../async/microtask.js';
import type { HistorySettings } from '../options.js';
import { CONTINUED, DAY, fileName, FORMAT, HOUR, thisWriter, VERSION, type Carried, type Header } from './format.js';
import { OpenFile } from './open-file.js';
import { prune, pruneIfDue } from './prune.js';
import { withLessOutput, withoutRestoredRecords } from './recorded-step.js';
import { WrittenState } from './written-state.js';

/** A checkpoint follows at least this many bytes, and at least four times its own size. */
const CHECKPOINT_INTERVAL = 1024 * 1024;
/** A file takes this share of `maxDirBytes` and of `maxAgeDays`, so that little goes when one is pruned. */
const FILE_SHARE = 1 / 8;
const MIN_FILE_BYTES = 8 * 1024;
const MAX_FILE_BYTES = 32 * 2 ** 20;
const MIN_FILE_AGE = 1000;

/** These are on disk before the run spawns, and before its handle settles. */
const WRITTEN_AT_ONCE = new Set(['EXEC_REQUEST', 'RUN_FINISHED']);

const openRecorders = new Set<Recorder>();
const finishAll = (): void => openRecorders.forEach((recorder) => recorder.finish());

/** Appends an engine's steps to its files. Writes are synchronous, so what is written survives any end of the process. */
export class Recorder {
  readonly #dir: string;
  readonly #id: string;
  readonly #settings: HistorySettings;
  readonly #report: (failure: Failure) => void;
  readonly #maxFileBytes: number;
  readonly #maxFileAge: number;
  readonly #state = new WrittenState();
  readonly #reported = new Set<'removed' | 'unwritable'>();
  #file?: OpenFile;
  #part = 0;
  #timer?: NodeJS.Timeout;
  #pruned = Promise.resolve();
  #isPruneWaiting = false;
  #unwritten = '';
  #startedAt = 0;
  #lastStep = 0;
  /** The time for the file's name. It never goes back, so that names sort in the order of the files. */
  #nameTime = 0;
  /** These are of the current file. */
  #bytes = 0;
  #fullAt = 0;
  #nextCheckpoint = 0;
  #firstStepAt = Infinity;

  constructor(dir: string, id: string, settings: HistorySettings, report: (failure: Failure) => void) {
    this.#dir = resolve(dir);
    this.#id = id;
    this.#settings = settings;
    this.#report = report;
    this.#maxFileBytes = Math.min(Math.max(settings.maxDirBytes * FILE_SHARE, MIN_FILE_BYTES), MAX_FILE_BYTES);
    this.#maxFileAge = Math.max(settings.maxAgeDays * DAY * FILE_SHARE, MIN_FILE_AGE);
  }

  record(given: Step): void {
    if (given.step === 1) this.#start(given.at);
    else this.#rollOverIfDue(given.at);
    const { type } = given.action;
    if (type === 'MAP_AND_RUN' || type === 'RUN_TASKS') this.#nameTime = Math.max(this.#nameTime, given.at);
    const step = type === 'STORE_SYNCED' ? withoutRestoredRecords(given) : given;
    this.#state.apply(step.changes);
    this.#lastStep = step.step;
    if (!this.#file) return;

    if (!this.#unwritten) inMicrotask(() => this.#flush());
    this.#unwritten += this.#lineOf(this.#state.withEndedList(step));
    this.#firstStepAt = Math.min(this.#firstStepAt, step.at);
    if (WRITTEN_AT_ONCE.has(type)) this.#flush();
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#pruned;
    this.finish();
    if (this.#part > 1) await prune(this.#dir, this.#settings);
  }

  /** Gives the last file its final name. */
  finish(): void {
    clearInterval(this.#timer);
    this.#flush();
    this.#closeFile();
    if (openRecorders.delete(this) && openRecorders.size === 0) process.off('exit', finishAll);
  }

  #start(at: number): void {
    this.#startedAt = at;
    if (openRecorders.size === 0) process.on('exit', finishAll);
    openRecorders.add(this);
    this.#openNextFile(at);
    this.#pruned = pruneIfDue(this.#dir, this.#settings);
    this.#timer = setInterval(() => this.#tidy(), Math.min(this.#maxFileAge, HOUR)).unref();
  }

  /** Files grow old while an engine is idle too, and a disk that was full may have room again. */
  #tidy(): void {
    if (this.#file) this.#rollOverIfDue(Date.now());
    else this.#openNextFile(Date.now());
    this.#pruned = this.#pruned.then(() => pruneIfDue(this.#dir, this.#settings));
  }

  #lineOf(step: Step): string {
    let line = JSON.stringify(step);
    let bytes = Buffer.byteLength(line);
    const maxBytes = Math.max(this.#settings.maxDirBytes / 2, MIN_FILE_BYTES);
    if (bytes > maxBytes) {
      line = JSON.stringify(withLessOutput(step, maxBytes / bytes));
      bytes = Buffer.byteLength(line);
    }
    // A file that is about to end needs no checkpoint.
    if (this.#bytes >= this.#nextCheckpoint && this.#bytes + bytes < this.#fullAt) {
      line = `${line.slice(0, -1)},"checkpoint":${JSON.stringify(this.#state.checkpoint())}}`;
      bytes = Buffer.byteLength(line);
      this.#nextCheckpoint = this.#bytes + bytes + Math.max(CHECKPOINT_INTERVAL, 4 * bytes);
    }
    this.#bytes += bytes + 1;
    return `${line}\n`;
  }

  #rollOverIfDue(now: number): void {
    if (!this.#file) return;
    if (!this.#unwritten && this.#file.isLost()) {
      this.#openNextFile(now);
      if (this.#file)
        this.#reportOnce(
          'removed',
          `The recording in ${this.#dir} was removed or changed, so history goes on in a new file.`,
        );
    } else if (this.#bytes >= this.#fullAt || now - this.#firstStepAt >= this.#maxFileAge) {
      this.#flush();
      if (this.#file) this.#openNextFile(now);
      this.#makeRoom();
    }
  }

  /** The new file is there before the old one ends, so a reader never takes the recording for finished. */
  #openNextFile(at: number): void {
    const header: Header = {
      format: FORMAT,
      version: VERSION,
      id: this.#id,
      startedAt: this.#startedAt,
      writer: thisWriter(),
    };
    const carried: Carried[] =
      this.#lastStep > 0 ? [{ step: this.#lastStep, at, carried: this.#state.carryOver() }] : [];
    const opening = [header, ...carried].map((line) => `${JSON.stringify(line)}\n`).join('');
    this.#nameTime = Math.max(this.#nameTime, at);
    try {
      const next = new OpenFile(join(this.#dir, fileName(this.#nameTime, this.#id, true, this.#part + 1)));
      this.#closeFile(`${CONTINUED}\n`);
      this.#file = next;
      this.#part++;
      next.write(opening);
    } catch (thrown) {
      return this.#pause(thrown);
    }
    this.#bytes = Buffer.byteLength(opening);
    // However much is under way, at most half of what is written repeats it.
    this.#fullAt = Math.max(this.#maxFileBytes, 2 * this.#bytes);
    this.#nextCheckpoint = this.#bytes + Math.max(CHECKPOINT_INTERVAL, 4 * this.#bytes);
    this.#firstStepAt = Infinity;
  }

  #closeFile(lastLine?: string): void {
    this.#file?.close(join(this.#dir, fileName(this.#nameTime, this.#id, false, this.#part)), lastLine);
    this.#file = undefined;
  }

  /** Prunes enough for the new file to fill up within `maxDirBytes`. */
  #makeRoom(): void {
    if (this.#isPruneWaiting) return;
    this.#isPruneWaiting = true;
    this.#pruned = this.#pruned.then(() => {
      this.#isPruneWaiting = false;
      return prune(this.#dir, { ...this.#settings, maxDirBytes: this.#settings.maxDirBytes - this.#fullAt });
    });
  }

  #flush(): void {
    const text = this.#unwritten;
    this.#unwritten = '';
    try {
      if (text) this.#file?.write(text);
    } catch (thrown) {
      this.#pause(thrown);
    }
  }

  #pause(thrown: unknown): void {
    this.#closeFile();
    this.#reportOnce(
      'unwritable',
      `History cannot be written to ${this.#dir}, so commands go on unrecorded: ${messageOf(thrown)}`,
    );
  }

  #reportOnce(kind: 'removed' | 'unwritable', message: string): void {
    if (this.#reported.has(kind)) return;
    this.#reported.add(kind);
    this.#report({ code: 'HISTORY', message });
  }
}
