import { Writable } from 'node:stream';
import type { WritableStream } from 'node:stream/web';
import { fileURLToPath } from 'node:url';
import * as v from 'valibot';
import { fields, isRecord, parseOrThrow } from '../../common/validation/check.js';
import { isJson } from '../../common/validation/json.js';
import { hasMethod, isAbortSignal, isUrl } from '../../common/validation/kinds.js';
import { mergeOptions, runOptionEntries, type RunOptions } from '../../reducers/options/run-options.js';
import { copy } from './copy.js';
import { fromDescriptor, type StdioName } from './descriptors.js';
import type { LiveValues } from './live-options.js';
import { muteErrors } from './node-streams.js';

/** Longer input goes to the command all the same, but stays out of the action and the record. */
const MAX_RECORDED_INPUT = 16 * 1024;

export const cancelSignalSchema = v.optional(v.custom<AbortSignal>(isAbortSignal, 'must be an AbortSignal'));

const callback = v.optional(v.function());
const listenerEntries = {
  cancelSignal: cancelSignalSchema,
  log: callback,
  logStdout: callback,
  logStderr: callback,
  onOutput: callback,
};
const optionsSchema = fields({ ...runOptionEntries, ...listenerEntries });
const transformSchema = fields({
  transform: v.custom((value) => typeof value === 'function' || isDuplex(value), 'must be a generator or a duplex'),
  final: callback,
  binary: v.optional(v.boolean()),
  preserveNewlines: v.optional(v.boolean()),
});

/** Checks run options, and parts what an action can carry from what it cannot. Throws `BAD_INPUT`. */
export function splitOptions(options: unknown, name: string): { plain: RunOptions; live: LiveValues } {
  const given: Record<string, unknown> = {
    ...parseOrThrow(v.custom<object>(isRecord, 'must be an object'), options, name),
  };
  const live: Record<string, unknown> = {};
  const move = (key: string): void => {
    live[key] = given[key];
    delete given[key];
  };

  for (const key of ['cwd', 'projectDir', 'localDir', 'envFile', 'inputFile', 'nodePath', 'shell']) {
    if (isUrl(given[key])) given[key] = fileURLToPath(given[key].href);
  }
  if (typeof given.prefix === 'function') move('prefix');
  if (typeof given.input === 'string' ? given.input.length > MAX_RECORDED_INPUT : isSource(given.input)) {
    muteErrors(given.input);
    move('input');
  }
  if (given.ipcInput !== undefined) {
    if (isJson(given.ipcInput, MAX_RECORDED_INPUT)) given.ipcInput = copy(given.ipcInput);
    else move('ipcInput');
  }
  for (const key of ['stdin', 'stdout', 'stderr'] as const) {
    if (given[key] === undefined) continue;
    const { targets, ...rest } = splitTargets(given[key], key, `${name}.${key}`);
    if (rest.ends.length + rest.transforms.length > 0) live[key] = rest;
    given[key] = Array.isArray(given[key]) || key in live ? targets : targets[0];
  }

  const plain: Record<string, unknown> = parseOrThrow(optionsSchema, given, name);
  for (const key of Object.keys(listenerEntries)) {
    if (plain[key]) live[key] = plain[key];
    delete plain[key];
  }
  return { plain: mergeOptions(plain), live };
}

function splitTargets(given: unknown, stream: StdioName, name: string): Record<Part, unknown[]> {
  const parts: Record<Part, unknown[]> = { targets: [], ends: [], transforms: [] };
  const isInput = stream === 'stdin';
  for (const each of Array.isArray(given) ? (given as unknown[]) : [given]) {
    const item = typeof each === 'number' ? fromDescriptor(each, stream, name) : each;
    muteErrors(item);
    if (isUrl(item)) parts.targets.push(item.href);
    else if (isRecord(item) && isUrl(item.file)) parts.targets.push({ ...item, file: item.file.href });
    else if (isInput ? isSource(item) : hasMethod(item, 'write')) parts.ends.push(item);
    else if (!isInput && hasMethod(item, 'getWriter'))
      parts.ends.push(muteErrors(Writable.fromWeb(item as WritableStream)));
    else if (typeof item === 'function' || isDuplex(item)) parts.transforms.push(item);
    else if (isRecord(item) && 'transform' in item) parts.transforms.push(parseOrThrow(transformSchema, item, name));
    else parts.targets.push(item);
  }
  return parts;
}
type Part = 'targets' | 'ends' | 'transforms';

function isSource(value: unknown): boolean {
  return hasMethod(value, Symbol.iterator) || hasMethod(value, Symbol.asyncIterator);
}

function isDuplex(value: unknown): boolean {
  return typeof value === 'object' && value !== null && 'readable' in value && 'writable' in value;
}
