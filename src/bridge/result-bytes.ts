import { isBytes } from '../../common/validation/kinds.js';
import type { RunResult } from '../../middleware/live/run-handle.js';

const OUTPUTS = ['stdout', 'stderr', 'all'] as const;
/** More arguments than this can overflow the stack. */
const BYTES_AT_ONCE = 8192;

/** Spells a result's bytes out, so that they survive a port that carries only JSON. */
export function encodeBytes(result: RunResult<unknown>): RunResult<unknown> {
  return mapOutputs(result, (output) => (isBytes(output) ? { base64: toBase64(output) } : output));
}

export function decodeBytes(result: RunResult<unknown>): RunResult<unknown> {
  return mapOutputs(result, (output) => {
    const { base64 } = output as { base64?: string };
    return base64 === undefined ? output : Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  });
}

function mapOutputs(result: RunResult<unknown>, convert: (output: unknown) => unknown): RunResult<unknown> {
  const mapped = { ...result };
  for (const name of OUTPUTS) if (result[name] !== undefined) mapped[name] = convert(result[name]);
  return mapped;
}

function toBase64(bytes: Uint8Array): string {
  let text = '';
  for (let start = 0; start < bytes.length; start += BYTES_AT_ONCE) {
    text += String.fromCharCode(...bytes.subarray(start, start + BYTES_AT_ONCE));
  }
  return btoa(text);
}
