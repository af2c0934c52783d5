import { app, utilityProcess } from 'electron';
import { helperRunner, type HelperRunnerOptions } from '../../middleware/runner/helper/helper-runner.js';
import { launchUtility } from '../../middleware/runner/helper/launch-utility.js';
import type { Runner } from '../../middleware/runner/runner.js';

/**
 * The helper runner in a `utilityProcess`, which works with the RunAsNode fuse off.
 *
 * @example
 * const engine = createEngine({ runner: utilityRunner() });
 */
export function utilityRunner(options: Omit<HelperRunnerOptions, 'launch'> = {}): Runner {
  return helperRunner({ ...options, launch: (file) => launchUtility({ app, utilityProcess }, file) });
}
