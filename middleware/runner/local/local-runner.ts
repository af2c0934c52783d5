import { withRunnerGuarantees } from '../guarantees.js';
import type { Runner } from '../runner.js';
import { runJob } from './run-job.js';
import { spawnWithExeca } from './spawn-with-execa.js';

/**
 * Spawns commands from this process, through execa. This is the default runner.
 *
 * @example
 * const engine = createEngine({ runner: localRunner() });
 */
export function localRunner(): Runner {
  return {
    start: withRunnerGuarantees((job, emit) => runJob(job, emit, spawnWithExeca)),
    close: () => Promise.resolve(),
  };
}
