import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { codeOf } from '../../../common/errors.js';
import type { Change, Step } from '../../../reducers/history/changes.js';
import type { Task } from '../../../reducers/tasks/task.js';
import { readProcStat } from '../../runner/tree/proc-stat.js';

export const FORMAT = 'cmdux-recording';
export const VERSION = 2;
export const READABLE_VERSIONS = [1, VERSION];
export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

/** The first line of each file. The lines after it are `Step`s, now and then with a `checkpoint` of the state. */
export interface Header {
  format: typeof FORMAT;
  version: number;
  id: string;
  startedAt: number;
  writer: Writer;
}

/**
 * The step that ends a list repeats its record, so that a reader of the file's end need not go back to its request. It
 * does so only if nothing else has been requested since, which tells that reader that it has missed no later entry.
 */
export interface RecordedStep extends Step {
  list?: Task;
}

/** The second line of each file but the first: what is still under way after `step`, so that earlier files can go. */
export interface Carried {
  step: number;
  at: number;
  carried: Change[];
}

/** The last line of a file that another follows. */
export const CONTINUED = '{"continued":true}';

/** Enough to tell whether the process that writes a recording still lives. */
export interface Writer {
  host: string;
  pid: number;
  /** On Linux, marks when the process started, which tells it apart from a later process with the same pid. */
  birth?: string;
}

/**
 * A recording is `<time>_<id>.open.jsonl` while it is written, and `<time>_<id>.jsonl` after that, when the time is that
 * of its last request. So the latest runs are found from the names alone, without a look at each file. From the second
 * file of a recording on, `_<part>` follows the id. Releases that know only version 1 keep that when they rename a file.
 */
export const FILE_NAME = /^\d{8}T\d{9}Z_(\w+?)(?:_(\d{6,}))?(?:\.open)?\.jsonl$/;

export function fileName(time: number, id: string, isOpen: boolean, part = 1): string {
  const suffix = part > 1 ? `_${String(part).padStart(6, '0')}` : '';
  return `${timeInName(time)}_${id}${suffix}${isOpen ? '.open' : ''}.jsonl`;
}

export function idIn(name: string): string {
  return FILE_NAME.exec(name)?.[1] ?? '';
}

export function partIn(name: string): number {
  return Number(FILE_NAME.exec(name)?.[2] ?? 1);
}

export function timeInName(time: number): string {
  return new Date(time).toISOString().replace(/[-:.]/g, '');
}

export function isOpenName(name: string): boolean {
  return name.endsWith('.open.jsonl');
}

export function thisWriter(): Writer {
  return { host: hostname(), pid: process.pid, birth: birthOf(process.pid) };
}

/**
 * Whether the process that writes a recording is still running. A different host name may mean another machine, or this
 * one renamed. Such a writer counts as alive if its process is found here, or if its file changed within `maxIdleMs`.
 */
export function isAlive(writer: Writer, modifiedAt: number, maxIdleMs = DAY): boolean {
  return runsHere(writer) || (writer.host !== hostname() && Date.now() - modifiedAt < maxIdleMs);
}

function runsHere({ pid, birth }: Writer): boolean {
  if (birth !== undefined) return birthOf(pid) === birth;
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (thrown) {
    return codeOf(thrown) === 'EPERM';
  }
}

function birthOf(pid: number): string | undefined {
  try {
    const { state, started } = readProcStat(pid);
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').slice(0, 8);
    return state === 'Z' ? undefined : `${boot}:${started}`;
  } catch {
    return undefined;
  }
}
