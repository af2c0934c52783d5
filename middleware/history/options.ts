import * as v from 'valibot';
import { countSchema, nameSchema } from '../../reducers/options/run-options.js';
import { fields } from '../../common/validation/check.js';

/**
 * How much history is kept, and where.
 *
 * @example
 * createEngine({ history: { dir: join(app.getPath('userData'), 'history'), secrets: [licenceKey] } });
 */
export interface HistoryOptions {
  /** Also records to a file in this directory. */
  dir?: string;
  /** Text to mask wherever history leaves the process, besides what looks like a secret. */
  secrets?: readonly (string | undefined)[];
  /** Steps kept in memory. The default is 50,000. */
  maxSteps?: number;
  /** About how much those steps may weigh. The default is 32 MiB. */
  maxBytes?: number;
  /** The oldest recordings in `dir` go when they add up to more. The default is 256 MiB. */
  maxDirBytes?: number;
  /** Older recordings go. The default is 30. */
  maxAgeDays?: number;
}

export const historySchema = fields({
  dir: v.optional(nameSchema),
  // Undefined and empty are let in, since they so often come straight from `process.env`.
  secrets: v.optional(
    v.pipe(
      v.array(v.optional(v.string())),
      v.transform((secrets) => secrets.filter((secret): secret is string => !!secret)),
    ),
    [],
  ),
  maxSteps: v.optional(countSchema, 50_000),
  maxBytes: v.optional(countSchema, 32 * 2 ** 20),
  maxDirBytes: v.optional(countSchema, 256 * 2 ** 20),
  maxAgeDays: v.optional(v.pipe(v.number(), v.minValue(0)), 30),
});

export type HistorySettings = v.InferOutput<typeof historySchema>;
