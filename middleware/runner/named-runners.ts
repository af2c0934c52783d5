import { DEFAULT_RUNNER } from '../../reducers/runs/placement.js';
import { remoteRunner } from './remote/remote-runner.js';
import { isRunner, settingsOfRunners, type RunnerTable } from './runner-schema.js';
import type { Runner } from './runner.js';

/** An engine's `runner` and `runners`, by the names that `on` gives them. */
export class NamedRunners {
  readonly settings: ReturnType<typeof settingsOfRunners>;
  readonly #byName: Map<string, Runner>;

  constructor(own: Runner, named: RunnerTable = {}) {
    this.settings = settingsOfRunners(own, named);
    this.#byName = new Map([[DEFAULT_RUNNER, own]]);
    for (const [name, given] of Object.entries(named))
      this.#byName.set(name, isRunner(given) ? given : remoteRunner(given));
  }

  /** The planner has refused any other name. */
  get(on = DEFAULT_RUNNER): Runner {
    return this.#byName.get(on)!;
  }

  async close(): Promise<void> {
    await Promise.all([...new Set(this.#byName.values())].map((runner) => runner.close()));
  }
}
