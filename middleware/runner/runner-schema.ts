import * as v from 'valibot';
import { isRecord } from '../../common/validation/check.js';
import { DEFAULT_RUNNER } from '../../reducers/runs/placement.js';
import type { Settings } from '../../reducers/state/state.js';
import { remoteOptionsSchema, type RemoteRunnerOptions } from './remote/options.js';
import type { Runner } from './runner.js';

/** Runners by name. Options in place of one stand for a `remoteRunner`. */
export type RunnerTable = Record<string, Runner | RemoteRunnerOptions>;

export function isRunner(value: unknown): value is Runner {
  return isRecord(value) && typeof value.start === 'function';
}

/** What the planner has to know of an engine's own runner and its named ones. */
export function settingsOfRunners(
  own: Pick<Runner, 'remote'>,
  named: RunnerTable = {},
): Pick<Settings, 'runners' | 'remoteRunners'> {
  const runners = Object.keys(named);
  const far = Object.entries(named).flatMap(([name, given]) => (!isRunner(given) || given.remote ? [name] : []));
  const remoteRunners = own.remote ? [DEFAULT_RUNNER, ...far] : far;
  return { ...(runners.length > 0 && { runners }), ...(remoteRunners.length > 0 && { remoteRunners }) };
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
