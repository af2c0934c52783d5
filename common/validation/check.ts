import * as v from 'valibot';
import { CmduxError, excerpt, refuse, type Outcome } from '../errors.js';
import { suggest } from './suggest.js';

type Issue = v.BaseIssue<unknown>;

/**
 * Validates users' data and returns a copy of it. The message gives the path and the cause:
 * `mappings[0].alias is missing.` A schema's own message continues that sentence: `'must not be empty'`.
 */
export function check<Value>(
  schema: v.GenericSchema<unknown, Value>,
  input: unknown,
  name: string,
): Outcome<{ value: Value }> {
  const result = v.safeParse(schema, input, { abortPipeEarly: true, message: expectation });
  return result.success ? { ok: true, value: result.output } : refuse('BAD_INPUT', describe(result.issues, name));
}

/** As `check`, for arguments whose fault is the programmer's. */
export function parseOrThrow<Value>(schema: v.GenericSchema<unknown, Value>, input: unknown, name: string): Value {
  const checked = check(schema, input, name);
  if (!checked.ok) throw new CmduxError(checked.error);
  return checked.value;
}

const UNKNOWN_FIELD = 'is not known.';

/** An object with these fields and no other. `nested` names a field that holds others, which users may put one level too high. */
export function fields<const Entries extends v.ObjectEntries>(
  entries: Entries,
  nested?: { field: string; entries: v.ObjectEntries },
): v.StrictObjectSchema<Entries, v.ErrorMessage<v.StrictObjectIssue>> {
  const advise = (key: string): string =>
    nested && Object.hasOwn(nested.entries, key)
      ? ` It goes in ${nested.field}: { "${nested.field}": { "${key}": … } }.`
      : suggest(key, Object.keys(entries));
  return v.strictObject(entries, (issue) =>
    issue.expected === 'never' ? UNKNOWN_FIELD + advise(String(issue.input)) : expectation(issue),
  );
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function expectation({ expected, received }: Pick<Issue, 'expected' | 'received'>): string {
  if (received === 'undefined') return 'is missing';
  const wanted = expected?.replace(/^\((.*)\)$/, '$1').replaceAll(' | ', ' or ');
  return `must be ${wanted ?? 'valid'}, not ${excerpt(received)}`;
}

function describe(issues: readonly [Issue, ...Issue[]], name: string): string {
  // A misspelt field explains the missing one beside it.
  const issue = issues.find(({ message }) => message.startsWith(UNKNOWN_FIELD)) ?? issues[0];
  const path = (issue.path ?? []).reduce((text, { key }) => extend(text, key), name);
  // Of a union's alternatives, the one that took the value's type knows what is wrong with it.
  const [inner, ...more] = issue.issues?.filter(isOfRightType) ?? [];
  if (inner) return describe([inner, ...more], path);
  return `${path || 'The value'} ${issue.message}${/[.?]$/.test(issue.message) ? '' : '.'}`;
}

/** Valibot takes an array for an object, and would complain of its indexes. */
function isOfRightType({ path, kind }: Issue): boolean {
  return path ? !(path[0].type === 'object' && Array.isArray(path[0].input)) : kind === 'validation';
}

function extend(path: string, key: unknown): string {
  if (typeof key === 'number') return `${path}[${key}]`;
  return (path && `${path}.`) + excerpt(String(key));
}
