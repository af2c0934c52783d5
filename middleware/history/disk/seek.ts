import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { RecordingFiles } from './files.js';
import { partIn } from './format.js';
import { readLines } from './lines.js';
import type { Place } from './reader.js';

/** Narrowing stops at this many bytes, and the search goes on line by line. */
const MIN_RANGE_BYTES = 16 * 1024;
/** Each look narrows the range by at least this share. */
const MIN_SHARE = 1 / 16;
const RUN_REQUEST = Buffer.from('"action":{"type":"MAP_AND_RUN"');
const LIST_REQUEST = Buffer.from('"action":{"type":"RUN_TASKS"');
const CARRIED = Buffer.from('"carried":[');
const ADDED_RUN = /"op":"add-run","set":\{"id":"([^"]+)"/;
/** A task's id is that of its list, a dot and a number. */
const ADDED_LISTS = /"op":"add-task","set":\{"id":"([^"]+)(?<!\.\d+)"/g;
/** What a line is shows within this many bytes. */
const HEAD_BYTES = 100;

/** A file's place among the bytes of its whole recording. */
export interface Extent {
  path: string;
  part: number;
  start: number;
  end: number;
  modifiedAt: number;
}

export function measureFiles({ dir, names }: RecordingFiles): Extent[] {
  let end = 0;
  return names.map((name) => {
    const path = join(dir, name);
    const { size, mtimeMs } = statSync(path);
    return { path, part: partIn(name), start: end, end: (end += size), modifiedAt: mtimeMs };
  });
}

export function placeAt(extents: Extent[], position: number): Place {
  const { part, start } = extents.findLast((extent) => extent.start <= position)!;
  return { part, offset: position - start };
}

/**
 * Finds the line that requests a run or a list. Ids with one stem (an engine's, or a window's) count up, so the search needs no
 * index. If it fails, a look at every line is still much quicker than parsing them.
 */
export function findRequest(extents: Extent[], id: string): Place | undefined {
  const size = extents.at(-1)!.end;
  const stem = stemOf(id);
  const counterOf = (each: string): number => Number(each.slice(stem.length));
  const wanted = counterOf(id);
  let low = { position: 0, counter: 0 };
  let high = { position: size, counter: Infinity };
  while (high.position - low.position > MIN_RANGE_BYTES && low.counter !== wanted) {
    // Runs tend to be alike in size, so the counters tell roughly where to look.
    const guess = high.counter < Infinity ? (wanted - low.counter) / (high.counter - low.counter) : 1;
    const share = Math.min(Math.max(guess || 0, MIN_SHARE), 1 - MIN_SHARE);
    const probe = low.position + Math.floor(share * (high.position - low.position));
    const next = firstRequest(extents, probe, high.position, (each) => stemOf(each) === stem);
    if (next && counterOf(next.id) <= wanted) low = { position: next.position, counter: counterOf(next.id) };
    else high = { position: probe, counter: next ? counterOf(next.id) : high.counter };
  }
  const isWanted = (each: string): boolean => each === id;
  const request =
    firstRequest(extents, low.position, high.position, isWanted) ?? firstRequest(extents, 0, size, isWanted);
  return request && placeAt(extents, request.position);
}

/** The ids of a recording's lists, oldest first, found without parsing a line. */
export function findListIds(extents: Extent[]): string[] {
  const ids = new Set<string>();
  for (const { path } of extents) {
    for (const { bytes } of readLines(path, 0)) {
      const head = bytes.subarray(0, HEAD_BYTES);
      if (head.includes(LIST_REQUEST) || head.includes(CARRIED)) for (const id of listsAddedBy(bytes)) ids.add(id);
    }
  }
  return [...ids];
}

function firstRequest(
  extents: Extent[],
  from: number,
  to: number,
  isWanted: (id: string) => boolean,
): { id: string; position: number } | undefined {
  for (const extent of extents.filter(({ start, end }) => end > from && start < to)) {
    for (const { bytes, start } of readLines(extent.path, Math.max(0, from - extent.start), to - extent.start)) {
      const id = requestedBy(bytes);
      if (id && isWanted(id)) return { id, position: extent.start + start };
    }
  }
  return undefined;
}

function requestedBy(line: Buffer): string | undefined {
  const head = line.subarray(0, HEAD_BYTES);
  if (head.includes(RUN_REQUEST)) return ADDED_RUN.exec(line.toString('latin1'))?.[1];
  return head.includes(LIST_REQUEST) ? listsAddedBy(line)[0] : undefined;
}

function listsAddedBy(line: Buffer): string[] {
  return Array.from(line.toString('latin1').matchAll(ADDED_LISTS), ([, id]) => id!);
}

function stemOf(id: string): string {
  return id.replace(/\d{1,15}$/, '');
}
