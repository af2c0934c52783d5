import { isPlainObject } from './kinds.js';

const MAX_DEPTH = 32;

/** Whether a value comes back the same through JSON, and is no longer than about `limit` characters there. */
export function isJson(value: unknown, limit: number): boolean {
  let room = limit;
  const fits = (item: unknown, depth: number): boolean => {
    room -= typeof item === 'string' ? item.length + 2 : 4;
    if (room < 0 || depth > MAX_DEPTH) return false;
    if (item === null || typeof item === 'string' || typeof item === 'boolean') return true;
    if (typeof item !== 'object') return Number.isFinite(item);
    if (Array.isArray(item)) return item.length <= room && Array.from(item).every((each) => fits(each, depth + 1));
    if (!isPlainObject(item)) return false;
    return Object.entries(item).every(([key, each]) => fits(key, depth) && fits(each, depth + 1));
  };
  return fits(value, 0);
}
