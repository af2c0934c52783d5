import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { codeOf } from '../../../common/errors.js';
import { readProcStat } from '../../runner/tree/proc-stat.js';

export const FORMAT = 'cmdux-recording';
export const VERSION = 1;
export const DAY = 24 * 3_600_000;

/** The first line of a recording. Each line after it is a `Step`, now and then with a `checkpoint` of the whole state. */
export interface Header {
  format: typeof FORMAT;
  version: number;
  id: string;
  startedAt: number;
  writer: Writer;
}

/** Enough to tell whether the process that writes a recording still lives. */
export interface Writer {
  host: string;
  pid: number;
  /** On Linux, marks when the process started, which tells it apart from a later process with the same pid. */
  birth?: string;
}

/**
 * A recording is `<time>_<id>.open.jsonl` while it is written, and `<time>_<id>.jsonl` after that, when the time is that
 * of its last request. So the latest runs are found from the names alone, without a look at each file.
 */
export const FILE_NAME = /^\d{8}T\d{9}Z_(\w+)(\.open)?\.jsonl$/;

export function fileName(time: number, id: string, isOpen: boolean): string {
  return `${timeInName(time)}_${id}${isOpen ? '.open' : ''}.jsonl`;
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
