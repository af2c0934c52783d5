import { excerpt } from '../../common/errors.js';
import { isRecord } from '../../common/validation/check.js';

/** A plainer message than the schema's for mappings that were written by name, as in `{ g: 'git' }`. */
export function explainByName(value: unknown, fields: object, path = 'mappings'): string | undefined {
  if (isByName(value, fields)) return describe(value, path);
  // A single mapping is allowed at the top alone.
  const list: unknown[] = Array.isArray(value) ? value : path === 'mappings' ? [value] : [];
  for (const [index, each] of list.entries()) {
    if (isByName(each, fields)) return describe(each, path);
    const found = isRecord(each) && explainByName(each.mappings, fields, `${path}[${index}].mappings`);
    if (found) return found;
  }
  return undefined;
}

function isByName(value: unknown, fields: object): value is Record<string, unknown> {
  const keys = isRecord(value) ? Object.keys(value) : [];
  return keys.length > 0 && !keys.some((key) => Object.hasOwn(fields, key));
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
