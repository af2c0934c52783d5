import type * as v from 'valibot';
import { excerpt, type Failure } from '../../common/errors.js';
import { isRecord } from '../../common/validation/check.js';
import { mappingSchema } from '../../reducers/mapper/mapping.js';

const FIELDS = (mappingSchema as v.ObjectSchema<v.ObjectEntries, undefined> & typeof mappingSchema).entries;

/** Gives a plainer message for refused mappings that were written by name, as in `{ g: 'git' }`. */
export function explainMappings(error: Failure, mappings: unknown): Failure {
  // Mappings that contain themselves are refused with `LIMIT`, and are not searched.
  const message = error.code === 'BAD_INPUT' ? findByName(mappings, 'mappings') : undefined;
  return message ? { ...error, message } : error;
}

function findByName(value: unknown, path: string): string | undefined {
  if (isByName(value)) return describe(value, path);
  // A single mapping is allowed at the top alone.
  const list: unknown[] = Array.isArray(value) ? value : path === 'mappings' ? [value] : [];
  for (const [index, each] of list.entries()) {
    if (isByName(each)) return describe(each, path);
    const found = isRecord(each) && findByName(each.mappings, `${path}[${index}].mappings`);
    if (found) return found;
  }
  return undefined;
}

function isByName(value: unknown): value is Record<string, unknown> {
  const keys = isRecord(value) ? Object.keys(value) : [];
  return keys.length > 0 && !keys.some((key) => Object.hasOwn(FIELDS, key));
}

function describe(byName: Record<string, unknown>, path: string): string {
  const [alias, given] = Object.entries(byName)[0]!;
  const command = isRecord(given) ? given.command : given;
  const quote = (text: unknown): string => JSON.stringify(typeof text === 'string' ? excerpt(text) : '…');
  return (
    `${path} has ${quote(alias)} as a key, but aliases are not given by name. ` +
    `Write an array: [{ "alias": ${quote(alias)}, "command": ${quote(command)} }].`
  );
}
