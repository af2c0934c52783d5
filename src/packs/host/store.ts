import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import { isRecord } from '../../../common/validation/check.js';
import { badInput, messageOf } from '../../../common/errors.js';
import type { Collection, PackStore } from '../context.js';
import { changeSaved, readSaved, type Format } from '../saved/saved-file.js';
import { createCollection, own } from './collection.js';

type Values = Record<string, unknown>;

const FORMAT: Format<Values> = {
  name: 'cmdux-pack-store',
  version: 1,
  schema: v.custom<Values>(isRecord, 'must be an object'),
  empty: () => ({}),
};

/** The file is read on first use, so a command that keeps nothing does not depend on it. */
export function openStore(file: string): PackStore {
  let committed: Values;
  let working: Collection | undefined;
  const values = (): Collection => (working ??= createCollection(copy((committed = readSaved(file, FORMAT)))));
  return {
    get: (path, fallback) => values().get(path, fallback),
    has: (path) => values().has(path),
    set: (path, value) => void values().set(path, value),
    unset: (path) => void values().unset(path),
    clear: () => values().keys().forEach(values().unset),
    collection: () => createCollection(copy(values().all())),
    commitChanges() {
      const mine = copy(values().all());
      changeSaved(file, FORMAT, (theirs) => merge(committed, mine, theirs) as Values);
      committed = mine;
    },
  };
}

/** Carries over what differs from `base`. Comparing, unlike a log of calls, also sees `store.get('list').push(1)`. */
function merge(base: unknown, mine: unknown, theirs: unknown): unknown {
  if (isDeepStrictEqual(base, mine)) return theirs;
  if (!isRecord(mine)) return mine;
  const before = isRecord(base) ? base : {};
  const now = isRecord(theirs) ? theirs : {};
  const keys = [...new Set([...Object.keys(now), ...Object.keys(mine)])];
  return Object.fromEntries(keys.map((key) => [key, merge(own(before, key), own(mine, key), own(now, key))]));
}

function copy(values: Values): Values {
  try {
    return JSON.parse(JSON.stringify(values, refuseLoss)) as Values;
  } catch (thrown) {
    throw badInput(`The store holds JSON only. ${messageOf(thrown)}`);
  }
}

function refuseLoss(key: string, value: unknown): unknown {
  const isLost = value instanceof Map || value instanceof Set || typeof value === 'function';
  if (isLost) throw new Error(`"${key}" is a ${value.constructor.name}.`);
  return value;
}
