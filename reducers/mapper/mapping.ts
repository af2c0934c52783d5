import * as v from 'valibot';
import { nameSchema, runOptionEntries, runOptionsSchema, textSchema, type RunOptions } from '../options/run-options.js';
import { check, fields, isRecord } from '../../common/validation/check.js';
import { badInput, toFailure, type Outcome } from '../../common/errors.js';
import { MAX_DEPTH, fail, MAX_MAPPINGS } from './limits.js';
import { explainByName } from './by-name.js';
import { buildIndex, type AliasIndex } from './alias-index.js';

/**
 * An alias and the command that it stands for.
 *
 * @example
 * const git: Mapping = { command: 'git', alias: 'g', mappings: [{ command: 'status', alias: 's', always: '--short' }] };
 */
export interface Mapping {
  /** The real words. */
  command: string;
  /** What is typed for them: one word. */
  alias: string;
  /** Used when nothing is typed after the alias. */
  default?: string;
  /** Always added. */
  always?: string;
  /** What a typed `-k` or `--key` becomes. With `%argument%` it takes a value: `{ h: '--hard HEAD~%argument%' }`. */
  options?: Record<string, string>;
  /** Sub-commands. */
  mappings?: readonly Mapping[];
  /** The order: `%command%`, `%always%`, `%default%`, `%mapping%`, `%options%`, `%args%`, `%1%`, `%2%`… */
  formula?: string;
  description?: string;
  /** Whether `-abc` is `-a -b -c`, here and in sub-commands. Unset, it is when it holds a declared letter. */
  splitFlags?: boolean;
  /** Makes this mapping and its sub-commands source for `sh`, or for the shell named. Typed words stay data. */
  shell?: boolean | string;
  /** Makes each run wait until a release names its id. */
  hold?: boolean;
  /** What must be installed, such as `git >=2.30`. */
  requires?: string | readonly string[];
  /** Run options. A sub-command's win over its parent's. */
  run?: RunOptions;
}

/** Validates one mapping or an array of them, and returns a copy that is plain JSON. */
export function checkMappings(input: unknown): Outcome<{ mappings: Mapping[] }> {
  try {
    const mappings = copyMappings(input);
    buildIndex(mappings);
    return { ok: true, mappings };
  } catch (thrown) {
    return { ok: false, error: toFailure(thrown, 'BAD_INPUT') };
  }
}

/** Every field of a mapping whose text may become words of a command. */
export function textsOfMapping(mapping: Mapping): string[] {
  const texts = [mapping.command, mapping.default, mapping.always, mapping.formula];
  return [...texts.filter((text) => text !== undefined), ...Object.values(mapping.options ?? {})];
}

const indexes = new WeakMap<object, AliasIndex>();

/** Validates and indexes mappings the first time that it meets them. Throws if they are invalid. */
export function indexOfAliases(mappings: Mapping | readonly Mapping[]): AliasIndex {
  const aliases = indexes.get(mappings) ?? buildIndex(copyMappings(mappings));
  indexes.set(mappings, aliases);
  return aliases;
}

const text = v.optional(textSchema);
const flag = v.optional(v.boolean());

const mappingEntries = {
  command: nameSchema,
  alias: v.pipe(nameSchema, v.regex(/^\S+$/, 'must be one word. Nest mappings for more')),
  default: text,
  always: text,
  options: v.optional(v.record(v.string(), textSchema)),
  mappings: v.optional(v.array(v.lazy((): v.GenericSchema<unknown, Mapping> => mappingSchema))),
  formula: v.optional(nameSchema),
  description: v.optional(v.string()),
  splitFlags: flag,
  shell: v.optional(v.union([v.boolean(), nameSchema])),
  hold: flag,
  requires: v.optional(v.union([nameSchema, v.array(nameSchema)])),
  run: v.optional(runOptionsSchema),
};

export const mappingSchema: v.GenericSchema<unknown, Mapping> = fields(mappingEntries, {
  field: 'run',
  entries: runOptionEntries,
});

function copyMappings(input: unknown): Mapping[] {
  const list = isRecord(input) ? [input] : input;
  limitNesting(list);
  const checked = check(v.array(mappingSchema), list, 'mappings');
  if (!checked.ok) throw badInput(explainByName(input, mappingEntries) ?? checked.error.message);
  const mappings = checked.value;
  restoreOptions(mappings, list as Mapping[]);
  return JSON.parse(JSON.stringify(mappings)) as Mapping[];
}

/** Level by level and ahead of the schema, which would follow a cycle until the stack ran out. */
function limitNesting(list: unknown): void {
  let count = 0;
  for (let depth = 1, level = [list]; level.length; depth++) {
    level = level.flatMap((siblings) => {
      if (!Array.isArray(siblings) || !siblings.length) return [];
      if (depth > MAX_DEPTH) fail(`Mappings nest over ${MAX_DEPTH} deep, or contain themselves.`, 'LIMIT');
      if ((count += siblings.length) > MAX_MAPPINGS) fail(`There are over ${MAX_MAPPINGS} mappings.`, 'LIMIT');
      return siblings.map((mapping) => isRecord(mapping) && mapping.mappings);
    });
  }
}

/** Valibot skips keys such as `constructor` and `prototype`, which are fair names for options. */
function restoreOptions(copies: readonly Mapping[] = [], originals: readonly Mapping[] = []): void {
  copies.forEach((copy, index) => {
    copy.options = originals[index]?.options;
    restoreOptions(copy.mappings, originals[index]?.mappings);
  });
}
