import * as v from 'valibot';
import { isRecord } from '../../common/validation/check.js';
import { DEFAULT_RUNNER } from '../../reducers/runs/placement.js';
import { remoteOptionsSchema, type RemoteRunnerOptions } from './remote/options.js';
import type { Runner } from './runner.js';

/** Runners by name. Options in place of one stand for a `remoteRunner`. */
export type RunnerTable = Record<string, Runner | RemoteRunnerOptions>;

export function isRunner(value: unknown): value is Runner {
  return isRecord(value) && typeof value.start === 'function';
}

export const runnerSchema = v.custom<Runner>(isRunner, 'must be a runner, such as helperRunner()');

const nameSchema = v.pipe(
  v.string(),
  v.regex(/^\w[\w.@-]{0,63}$/, 'must be a name of up to 64 letters, digits and _ . @ -'),
  v.notValue(DEFAULT_RUNNER, "is the name of the engine's own `runner`. Choose another"),
);

/** As a data file can hold it. */
export const plainRunnersSchema = v.record(nameSchema, remoteOptionsSchema);

export const runnersSchema: v.GenericSchema<unknown, RunnerTable> = v.record(
  nameSchema,
  v.lazy((given) => (isRecord(given) && !('start' in given) ? remoteOptionsSchema : runnerSchema)),
);
