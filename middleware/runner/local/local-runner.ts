import { withRunnerGuarantees } from '../guarantees.js';
import type { Runner } from '../runner.js';
import { runJob } from './run-job.js';

/**
 * Spawns commands from this process, through execa. This is the default runner.
 *
 * @example
 * const engine = createEngine({ runner: localRunner() });
 */
export function localRunner(): Runner {
  return { start: withRunnerGuarantees(runJob), close: () => Promise.resolve() };
}
