import * as v from 'valibot';
import { isRecord } from '../../common/validation/check.js';
import { DEFAULT_RUNNER } from '../../reducers/runs/placement.js';
import type { Settings } from '../../reducers/state/state.js';
import type { Runner } from './runner.js';

export const runnerSchema = v.custom<Runner>(
  (runner) => isRecord(runner) && typeof runner.start === 'function',
  'must be a runner, such as helperRunner()',
);

export const runnerNameSchema = v.pipe(
  v.string(),
  v.regex(/^\w[\w.@-]{0,63}$/, 'must be a name of up to 64 letters, digits and _ . @ -'),
  v.notValue(DEFAULT_RUNNER, "is the name of the engine's own `runner`. Choose another"),
);

/** An engine's `runner` and `runners`, by the names that `on` gives them. */
export class NamedRunners {
  readonly #byName: Map<string, Runner>;

  constructor(own: Runner, named: Record<string, Runner>) {
    this.#byName = new Map([[DEFAULT_RUNNER, own], ...Object.entries(named)]);
  }

  /** What the planner has to know of them. */
  get settings(): Pick<Settings, 'runners' | 'remoteRunners'> {
    const names = [...this.#byName.keys()];
    const remoteRunners = names.filter((name) => this.get(name).remote);
    return { ...(names.length > 1 && { runners: names.slice(1) }), ...(remoteRunners.length > 0 && { remoteRunners }) };
  }

  /** The planner has refused any other name. */
  get(on = DEFAULT_RUNNER): Runner {
    return this.#byName.get(on)!;
  }

  async close(): Promise<void> {
    await Promise.all([...new Set(this.#byName.values())].map((runner) => runner.close()));
  }
}
