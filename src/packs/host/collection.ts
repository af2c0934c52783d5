import { isRecord } from '../../../common/validation/check.js';
import { badInput, excerpt } from '../../../common/errors.js';
import type { Collection } from '../context.js';

type Holder = Record<string, unknown>;

/** Reads and writes own properties only, so that `__proto__` and `constructor` are keys like any other. */
export function createCollection(data: Holder): Collection {
  const locate = (path: string): [holder: unknown, key: string] => {
    const keys = keysOf(data, path);
    return [keys.slice(0, -1).reduce(own, data), keys.at(-1)!];
  };
  const collection: Collection = {
    get<Value>(path: string, fallback?: Value) {
      const value = own(...locate(path));
      return (value === undefined ? fallback : value) as Value;
    },
    has: (path) => holds(...locate(path)),
    set(path, value) {
      const entries: [string, unknown][] = isRecord(path) ? Object.entries(path) : [[path, value]];
      for (const [each, item] of entries) setAt(data, keysOf(data, each), item);
      return collection;
    },
    unset(path) {
      const [holder, key] = locate(path);
      if (holds(holder, key)) delete (holder as Holder)[key];
      return collection;
    },
    keys: () => Object.keys(data),
    all: () => data,
  };
  return collection;
}

export function own(holder: unknown, key: string): unknown {
  return holds(holder, key) ? (holder as Holder)[key] : undefined;
}

function holds(holder: unknown, key: string): boolean {
  return isHolder(holder) && Object.hasOwn(holder, key);
}

function isHolder(value: unknown): value is Holder {
  return typeof value === 'object' && value !== null;
}

/** `a.b[0]` is `a.b.0`. A key that is there whole, dots and all, stays whole. */
function keysOf(data: Holder, path: unknown): string[] {
  if (typeof path !== 'string' && typeof path !== 'number')
    throw new TypeError(`A key must be text, not ${typeof path}.`);
  const text = String(path);
  return holds(data, text) ? [text] : text.replace(/(?<!^)\[(\d+)\]/g, '.$1').split('.');
}

function setAt(data: Holder, keys: string[], value: unknown): void {
  let holder = data;
  keys.slice(0, -1).forEach((key, index) => {
    if (!isHolder(own(holder, key))) define(holder, key, keys[index + 1] === '0' ? [] : {});
    holder = holder[key] as Holder;
  });
  define(holder, keys.at(-1)!, value);
}

function define(holder: Holder, key: string, value: unknown): void {
  // JSON would drop a named key of an array, and spell out every hole before a far index.
  if (Array.isArray(holder) && !(/^(0|[1-9]\d*)$/.test(key) && Number(key) <= holder.length))
    throw badInput(`"${excerpt(key)}" cannot be set on a list of ${holder.length}. Use an index up to that.`);
  Object.defineProperty(holder, key, { value, writable: true, enumerable: true, configurable: true });
}
