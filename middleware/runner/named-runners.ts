import { DEFAULT_RUNNER } from '../../reducers/runs/placement.js';
import type { Settings } from '../../reducers/state/state.js';
import { remoteRunner } from './remote/remote-runner.js';
import { isRunner, type RunnerTable } from './runner-schema.js';
import type { Runner } from './runner.js';

/** An engine's `runner` and `runners`, by the names that `on` gives them. */
export class NamedRunners {
  readonly #byName: Map<string, Runner>;

  constructor(own: Runner, named: RunnerTable = {}) {
    this.#byName = new Map([[DEFAULT_RUNNER, own]]);
    for (const [name, given] of Object.entries(named))
      this.#byName.set(name, isRunner(given) ? given : remoteRunner(given));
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
