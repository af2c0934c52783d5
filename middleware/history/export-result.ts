import { isUtf8 } from 'node:buffer';
import type { Failure } from '../../common/errors.js';
import { isBytes } from '../../common/validation/kinds.js';
import { lastCharacters } from '../../reducers/runs/tail.js';
import type { RunResult } from '../live/run-handle.js';
import type { Secrets } from './masking/secrets.js';

/** How much of the end of each stream is exported. */
const MAX_OUTPUT_LENGTH = 4 * 2 ** 20;
/** Masking and cloning both recurse, and run out of stack some thousands of levels down. */
const MAX_JSON_DEPTH = 256;
const JSON_LOST: Failure = {
  code: 'LIMIT',
  message: 'The command succeeded, but its JSON is over 4 MB or 256 levels deep, and cannot be sent to a window.',
};

/** A result as it may leave the process: masked, bounded, and without a Node child's messages. */
export function exportResult(
  { ipcOutput, json, stdout, stderr, all, ...rest }: RunResult<unknown>,
  secrets: Secrets,
): RunResult<unknown> {
  const losesJson = json !== undefined && (lengthOf(stdout) > MAX_OUTPUT_LENGTH || isDeeperThan(MAX_JSON_DEPTH, json));
  let truncated = rest.truncated || losesJson;
  const exportOutput = (output: unknown): unknown => {
    if (Array.isArray(output)) return exportLines(output as string[]);
    if (isBytes(output)) return exportBytes(output);
    // Twice the limit is masked, so that a secret which straddles the final cut is still found.
    const masked = secrets.mask((output as string).slice(-2 * MAX_OUTPUT_LENGTH));
    truncated ||= (output as string).length > MAX_OUTPUT_LENGTH;
    return lastCharacters(masked, MAX_OUTPUT_LENGTH);
  };
  const exportLines = (lines: string[]): string[] => {
    const text = exportOutput(lines.join(lines[0]?.endsWith('\n') ? '' : '\n')) as string;
    return lines.length === 0 ? [] : text.split(lines[0]!.endsWith('\n') ? /(?<=\n)/ : '\n');
  };
  const exportBytes = (bytes: Uint8Array): Uint8Array => {
    // Text is masked as text. Anything else is masked byte by byte, which finds secrets in ASCII.
    const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
    return new Uint8Array(Buffer.from(exportOutput(Buffer.from(bytes).toString(encoding)) as string, encoding));
  };

  const outputs = {
    stdout: exportOutput(stdout),
    stderr: exportOutput(stderr),
    ...(all !== undefined && { all: exportOutput(all) }),
  };
  const kept = json === undefined || losesJson ? rest : { ...rest, json };
  const failure = losesJson && !rest.error && { status: 'failed' as const, error: JSON_LOST };
  return { ...secrets.mask(kept), ...failure, ...outputs, truncated };
}

function lengthOf(output: unknown): number {
  return Array.isArray(output)
    ? (output as string[]).reduce((sum, line) => sum + line.length, 0)
    : (output as string).length;
}

function isDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => isDeeperThan(levels - 1, item));
}
