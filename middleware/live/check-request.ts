import { fileURLToPath } from 'node:url';
import * as v from 'valibot';
import { excerpt, toFailure, type Failure } from '../../common/errors.js';
import { fields, isRecord, parseOrThrow } from '../../common/validation/check.js';
import { isUrl } from '../../common/validation/kinds.js';
import { limitSize } from '../../reducers/mapper/limits.js';
import type { Command } from '../../reducers/mapper/resolve.js';
import type { RunRequest } from '../../reducers/runs/actions.js';
import type { LiveValues } from './live-options.js';
import { splitOptions } from './split-options.js';

const commandSchema = v.union([v.string(), v.array(v.string())]);
const payloadSchema = fields({ command: commandSchema, options: v.optional(v.unknown()) });

export interface CheckedRequest {
  request: RunRequest;
  live: LiveValues;
  error?: Failure;
}

/** Makes plain, bounded data of a `MAP_AND_RUN` payload, whatever it was. A fault comes back as `error`. */
export function checkRequest(payload: unknown): CheckedRequest {
  const given = isRecord(payload) && !isUrl(payload) ? payload : { command: payload };
  try {
    checkLength(given.command);
    const { command, options } = parseOrThrow(payloadSchema, { ...given, command: toWords(given.command) }, '');
    if (options === undefined) return { request: { command }, live: {} };
    const { plain, live } = splitOptions(options, 'options');
    return { request: { command, options: plain }, live };
  } catch (thrown) {
    return { request: { command: abridge(given.command) }, live: {}, error: toFailure(thrown, 'BAD_INPUT') };
  }
}

/** Streams and functions belong in `engine.run`. Long text is fine in an action: it is only not recorded. */
export function refuseLiveValues(checked: CheckedRequest): CheckedRequest {
  const name = Object.entries(checked.live).find(([, value]) => typeof value !== 'string')?.[0];
  if (name === undefined) return checked;
  const message = `options.${name} cannot go in an action, which carries only small, plain data. Pass it to run() instead.`;
  return { request: checked.request, live: {}, error: { code: 'BAD_INPUT', message } };
}

/** The options that a rerun would need and the record lacks. Listeners only watch, so they do not count. */
export function unrecordedIn(live: LiveValues): string[] {
  return (['input', 'ipcInput', 'stdin', 'stdout', 'stderr'] as const).filter((name) => live[name] !== undefined);
}

/** As execa does, takes a number or a URL for a word. A `file:` URL becomes its path. */
function toWords(command: unknown): unknown {
  if (isUrl(command)) return [fileURLToPath(command.href)];
  if (!Array.isArray(command)) return command;
  return (command as unknown[]).map((word) => {
    if (isUrl(word)) return word.protocol === 'file:' ? fileURLToPath(word.href) : word.href;
    return Number.isFinite(word) || typeof word === 'bigint' ? String(word) : word;
  });
}

function checkLength(command: unknown): void {
  const words: unknown[] = Array.isArray(command) ? command : [command];
  let length = -1;
  for (const word of words) limitSize((length += 1 + (typeof word === 'string' ? word.length : 0)));
}

function abridge(command: unknown): Command {
  const words: unknown[] = Array.isArray(command) ? command.slice(0, 50) : [command];
  return excerpt(words.map((word) => (typeof word === 'string' ? excerpt(word, 200) : '')).join(' '), 200);
}
