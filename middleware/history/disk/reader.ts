import { statSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { CmduxError, type Failure } from '../../../common/errors.js';
import type { Change, Step } from '../../../reducers/history/changes.js';
import { findRecording, isMissing, MAX_LISTINGS, type RecordingFiles } from './files.js';
import { isAlive, isOpenName, partIn, type Carried, type Header } from './format.js';
import { checkpointSchema } from './line-schemas.js';
import { readLines } from './lines.js';
import { DAMAGED, explainUnsplit, isJson, isUtf16, parseLine, withoutCheckpoint } from './parse-line.js';
import { Replay } from './replay.js';

const MAX_PROBLEMS = 20;
/** The shortest that a step's line can be. It bounds how many steps a stretch of damaged text can have held. */
const MIN_LINE_LENGTH = 40;
const MAX_MISSING_STEPS = 1000;
const MAX_STEPS_IN_MISSING_FILES = 2_000_000;

/** A place in a recording: the number of a file, and an offset in it. */
export interface Place {
  part: number;
  offset: number;
}

/** How far the reading of one file has come. */
interface Cursor extends Place {
  line: number;
  hasHeader: boolean;
  isContinued: boolean;
  /** What follows the last newline. */
  rest?: Buffer;
}

/**
 * Reads one recording, file after file, and can go on reading as it grows. Given a place to start, it knows only the
 * runs requested from there on, and its line numbers do not count what it passed by.
 */
export class RecordingReader {
  readonly replay: Replay;
  readonly problems: Failure[] = [];
  readonly isWhole: boolean;
  /** The file that it has come to. */
  path: string;
  header?: Header;
  /** Whether its writer may still add to it. */
  isLive = true;
  readonly #files: RecordingFiles;
  readonly #start?: Place;
  #cursor: Cursor;
  #modifiedAt = 0;
  #hasStarted = false;
  #damagedLength = 0;
  #needsCheckpoint = false;
  /** Records to restore with the next step, after damage. */
  #restored: Change[] = [];

  constructor(files: RecordingFiles, { start, keepsSteps = false }: { start?: Place; keepsSteps?: boolean } = {}) {
    this.replay = new Replay(keepsSteps);
    this.#files = files;
    this.#start = start;
    this.#cursor = cursorAt(start?.part ?? partIn(files.names[0]!));
    this.isWhole = !start;
    this.path = join(files.dir, files.names[0]!);
  }

  /**
   * Reads what has been added, or as much of it as `isDone` needs. Throws if a file cannot be read, is no recording, or
   * is of a later version.
   */
  refresh(isDone = (): boolean => false): this {
    if (!this.isLive || isDone()) return this;
    const isThere = this.#readFiles(this.#modifiedAt === 0 ? this.#files.names : this.#list(), isDone);
    const isOpen = isOpenName(this.path);
    if (isDone() || (isOpen && this.#mayGrow())) return this;
    // The writer may have added more before it ended, or have begun a file that the listing missed.
    if (isOpen || !isThere || this.#cursor.isContinued) {
      const { part } = this.#cursor;
      this.#readFiles(this.#list(), isDone);
      if (isDone() || this.#cursor.part > part) return this.refresh(isDone);
    }
    // This throws for a recording that was removed before any of it was read.
    if (this.#modifiedAt === 0) statSync(this.path);
    this.#endFile();
    if (!this.header && !this.#hasStarted && this.#cursor.offset > 0)
      throw this.#unreadable('is not a cmdux recording.');
    this.replay.settle();
    this.isLive = false;
    if (this.#cursor.isContinued) this.#addProblem('says that the recording goes on in a file that is not here');
    else this.replay.interrupt();
    return this;
  }

  #mayGrow(): boolean {
    const { line, rest } = this.#cursor;
    if (rest && explainUnsplit(rest, line === 0)) return false;
    // With no header yet, its writer may be about to write one.
    return this.header ? isAlive(this.header.writer, this.#modifiedAt) : this.#modifiedAt > 0 && line === 0;
  }

  #list(): string[] {
    const { dir, id, names } = this.#files;
    return id ? findRecording(dir, id).names : names;
  }

  /** Returns whether the file that it has come to is there. */
  #readFiles(names: string[], isDone: () => boolean, listings = 1): boolean {
    const left = names.filter((name) => partIn(name) >= this.#cursor.part);
    try {
      for (const name of left) {
        if (partIn(name) > this.#cursor.part) {
          this.#endFile();
          this.#cursor = cursorAt(partIn(name));
        }
        this.path = join(this.#files.dir, name);
        this.#readFile(isDone);
        if (isDone()) break;
      }
    } catch (thrown) {
      if (!isMissing(thrown) || listings === MAX_LISTINGS) throw thrown;
      // Its writer has renamed the file, or it has been pruned.
      return this.#readFiles(this.#list(), isDone, listings + 1);
    }
    this.replay.settle();
    return left.length > 0;
  }

  #readFile(isDone: () => boolean): void {
    const cursor = this.#cursor;
    const skipTo = cursor.part === this.#start?.part ? this.#start.offset : 0;
    this.#modifiedAt = Math.max(1, statSync(this.path).mtimeMs);
    cursor.rest = undefined;
    for (const { bytes, end, isEnded } of readLines(this.path, cursor.offset)) {
      if (!isEnded) return void (cursor.rest = bytes);
      if (cursor.offset === 0 && isUtf16(bytes)) throw this.#unreadable('is UTF-16. Save it as UTF-8 to open it.');
      cursor.offset = end;
      this.#take(bytes);
      if (isDone()) return;
      // The header comes first wherever the reading starts.
      if (end < skipTo) {
        cursor.offset = skipTo;
        return this.#readFile(isDone);
      }
    }
  }

  /** A last line with no newline is torn, unless an editor only dropped the newline or changed them all. */
  #endFile(): void {
    const { rest, line } = this.#cursor;
    if (!rest) return;
    if (isJson(rest)) return this.#take(rest);
    this.#cursor.line++;
    const fault = explainUnsplit(rest, line === 0);
    if (fault) this.#addProblem(fault);
  }

  #take(bytes: Buffer): void {
    const cursor = this.#cursor;
    cursor.line++;
    const line = parseLine(this.isWhole ? bytes : withoutCheckpoint(bytes));
    switch (line.kind) {
      case 'blank':
        return;
      case 'continued':
        cursor.isContinued = true;
        return;
      case 'other-version':
        if (cursor.hasHeader) break;
        throw this.#unreadable(`has format version ${line.version}. Upgrade cmdux to open it.`);
      case 'header':
        if (cursor.hasHeader) break;
        cursor.hasHeader = true;
        this.header = line.header;
        return;
      case 'carried':
        if (this.#takeCarried(line.carried)) return;
        break;
      case 'step':
        if (this.#takeStep(line.step, line.checkpoint)) return;
        break;
      case 'damaged':
        break;
    }
    this.#damagedLength += bytes.length + 1;
    this.#addProblem(line.kind === 'damaged' ? line.fault : DAMAGED);
  }

  #takeCarried({ step, at, carried }: Carried): boolean {
    const missing = step - this.replay.timeline.length;
    if (missing < 0 || (this.#hasStarted && missing > MAX_STEPS_IN_MISSING_FILES)) return false;
    if (!this.#hasStarted) {
      this.replay.startFrom({ step, at, carried: this.isWhole ? carried : [] });
    } else if (missing > 0) {
      this.#noteMissing(missing);
      this.replay.addLost(missing, carried);
    } else if (this.#needsCheckpoint) {
      this.#restored = this.replay.unseen(carried);
    }
    this.#hasStarted = true;
    this.#damagedLength = 0;
    return true;
  }

  #takeStep(step: Step, checkpoint: unknown): boolean {
    const startsLater = !this.isWhole || this.#cursor.part > 1 || this.#damagedLength > 0;
    if (!this.#hasStarted && startsLater && step.step > (this.isWhole ? MAX_MISSING_STEPS : 0)) {
      if (this.isWhole) this.#noteMissing(step.step - 1);
      this.replay.startFrom({ step: step.step - 1, at: step.at, carried: [] });
    }
    const missing = step.step - this.replay.timeline.length - 1;
    if (missing < 0 || missing > MAX_MISSING_STEPS + this.#damagedLength / MIN_LINE_LENGTH) return false;
    if (missing > 0) this.#noteMissing(missing);
    this.replay.addLost(missing);
    this.#hasStarted = true;
    this.#damagedLength = 0;

    const parsed = this.#needsCheckpoint && checkpoint ? v.safeParse(checkpointSchema, checkpoint) : undefined;
    if (parsed?.success) this.#needsCheckpoint = false;
    const after = parsed?.success ? (parsed.output as Change[]) : [];
    const before = this.#restored.splice(0);
    this.replay.add(
      before.length + after.length > 0 ? { ...step, changes: [...before, ...step.changes, ...after] } : step,
    );
    return true;
  }

  #noteMissing(count: number): void {
    if (this.#damagedLength === 0) this.#addProblem(`comes after ${count} missing ${count > 1 ? 'steps' : 'step'}`);
  }

  #addProblem(fault: string): void {
    this.#needsCheckpoint = true;
    if (this.problems.length < MAX_PROBLEMS)
      this.problems.push({ code: 'HISTORY', message: `${this.path}: line ${this.#cursor.line} ${fault}.` });
  }

  #unreadable(fault: string): CmduxError {
    return new CmduxError({ code: 'HISTORY', message: `${this.path} ${fault}` });
  }
}

function cursorAt(part: number): Cursor {
  return { part, offset: 0, line: 0, hasHeader: false, isContinued: false };
}
