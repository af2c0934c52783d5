import { withRunnerGuarantees } from '../guarantees.js';
import { closeIdlePipes } from '../pipes/pipe-pool.js';
import type { Runner } from '../runner.js';
import { findAppFiles } from '../terminal/node-pty.js';
import { spawnOnTerminal } from '../terminal/spawn-on-terminal.js';
import { isWindows } from '../tree/windows.js';
import { runJob } from './run-job.js';
import { spawnDirectly } from './spawn-directly.js';
import { spawnWithExeca } from './spawn-with-execa.js';

/**
 * Spawns commands from this process, through execa except on Windows. This is the default runner.
 *
 * @example
 * const engine = createEngine({ runner: localRunner() });
 */
export function localRunner(): Runner {
  // On Windows execa would look the file up again, and give cmd.exe any that it cannot read, such as a Store app's alias.
  const spawn = isWindows ? spawnDirectly : spawnWithExeca;
  return {
    start: withRunnerGuarantees((job, emit) =>
      runJob(job, emit, job.pty ? spawnOnTerminal(job.pty, findAppFiles()) : spawn),
    ),
    close: () => Promise.resolve(closeIdlePipes()),
  };
}
