import { isUtf8 } from 'node:buffer';
import * as v from 'valibot';
import { excerpt } from '../../../common/errors.js';
import type { Step } from '../../../reducers/history/changes.js';
import { CONTINUED, FORMAT, READABLE_VERSIONS, type Carried, type Header } from './format.js';
import { carriedSchema, headerSchema, stepSchema, versionSchema } from './line-schemas.js';

export type ParsedLine =
  | { kind: 'blank' | 'continued' }
  | { kind: 'header'; header: Header }
  | { kind: 'other-version'; version: number }
  | { kind: 'carried'; carried: Carried }
  | { kind: 'step'; step: Step; checkpoint?: unknown }
  | { kind: 'damaged'; fault: string };

export const DAMAGED = 'is damaged, and was passed over';
const HEADER_START = `{"format":"${FORMAT}"`;
const CHECKPOINT_START = ',"checkpoint":[{"op":"reset"}';

export function parseLine(bytes: Buffer): ParsedLine {
  // Read with replacement characters, a command could be run again with other words.
  if (!isUtf8(bytes)) return { kind: 'damaged', fault: 'is not UTF-8, and was passed over' };
  // This also drops a byte-order mark and a carriage return.
  const text = bytes.toString().trim();
  if (!text) return { kind: 'blank' };
  const data = parseJson(text);
  const parsed = v.safeParse(stepSchema, data, { abortEarly: true });
  if (parsed.success) {
    const { checkpoint, ...step } = parsed.output as Step & { checkpoint?: unknown };
    return { kind: 'step', step, checkpoint };
  }
  if (v.is(versionSchema, data) && !READABLE_VERSIONS.includes(data.version))
    return { kind: 'other-version', version: data.version };
  if (v.is(headerSchema, data)) return { kind: 'header', header: data };
  if (text.replace(/\s/g, '') === CONTINUED) return { kind: 'continued' };
  const carried = v.safeParse(carriedSchema, data, { abortEarly: true });
  if (carried.success) return { kind: 'carried', carried: carried.output as Carried };
  const { key, value } = parsed.issues[0].path?.at(-1) ?? {};
  const isUnknownOp = key === 'op' && typeof value === 'string';
  return {
    kind: 'damaged',
    fault: isUnknownOp ? `has the unknown op "${excerpt(value)}", and was passed over` : DAMAGED,
  };
}

/** A checkpoint is most of its line, and is of use only after damage. */
export function withoutCheckpoint(bytes: Buffer): Buffer {
  const start = bytes.indexOf(CHECKPOINT_START);
  return start < 0 ? bytes : Buffer.concat([bytes.subarray(0, start), Buffer.from('}')]);
}

/** Why the text after a file's last newline cannot be one line that its writer did not finish. */
export function explainUnsplit(bytes: Buffer, isFirst: boolean): string | undefined {
  if (isFirst && isUtf16(bytes)) return 'is UTF-16, and a recording is UTF-8';
  // A power cut can leave zeros at the end of a file.
  const text = bytes
    .subarray(0, bytes.findLastIndex(Boolean) + 1)
    .toString()
    .trim();
  if (text.includes('\r')) return 'holds lines that end in CR, and those of a recording end in LF';
  if (/\}[^"{}[\]]{0,8}\{"step":\d+,"at":/.test(text)) return 'holds several steps with no newline between them';
  const starts = isFirst ? [HEADER_START] : ['{"step":', CONTINUED];
  return starts.some((start) => start.startsWith(text.slice(0, start.length))) && !(isFirst && text.includes('}}'))
    ? undefined
    : DAMAGED;
}

export function isJson(bytes: Buffer): boolean {
  return parseJson(bytes.toString().trim()) !== undefined;
}

export function isUtf16(start: Buffer): boolean {
  return ['fffe', 'feff', '7b00', '007b'].includes(start.toString('hex', 0, 2));
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
