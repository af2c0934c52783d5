import * as v from 'valibot';
import { fields, isRecord } from '../../common/validation/check.js';
import { plainRunnersSchema } from '../../middleware/runner/runner-schema.js';
import { listSchema, plainTaskSchema } from '../../middleware/tasks/check-list.js';
import { mappingSchema } from '../../reducers/mapper/mapping.js';
import { runOptionEntries, runOptionsSchema } from '../../reducers/options/run-options.js';
import { policySchema } from '../../reducers/policy/policy.js';

export const CONFIG_VERSION = 1;

export const configEntries = {
  $schema: v.optional(v.string()),
  version: v.optional(v.literal(CONFIG_VERSION, 'must be the number 1. A later version needs a later cmdux')),
  mappings: v.optional(v.union([v.array(mappingSchema), mappingSchema])),
  tasks: v.optional(v.record(v.string(), listSchema(plainTaskSchema))),
  envFile: runOptionEntries.envFile,
  // An `on` here would take the commands of other files and of packs along, with their paths on this machine.
  defaults: v.optional(
    v.pipe(
      runOptionsSchema,
      v.check(({ on }) => on === undefined, 'cannot have `on`. Put it in a mapping, a list or a task'),
    ),
  ),
  runners: v.optional(plainRunnersSchema),
  policy: v.optional(policySchema),
  record: v.optional(v.boolean()),
};

/** The JSON Schema that the package ships is made from this. */
export const configSchema = fields(configEntries);

/** As command-mapper's files are: one mapping, or an array of them, and nothing around it. */
export function isBareMappings(data: unknown): boolean {
  return Array.isArray(data) || (isRecord(data) && ('alias' in data || 'command' in data));
}

export function schemaFor(data: unknown): v.GenericSchema {
  return isBareMappings(data) ? configEntries.mappings : configSchema;
}
