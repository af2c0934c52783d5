import { app, utilityProcess } from 'electron';
import { helperRunner, type HelperRunnerOptions } from '../../middleware/runner/helper/helper-runner.js';
import type { HelperProcess } from '../../middleware/runner/helper/launch.js';
import { keepStderrTail } from '../../middleware/runner/helper/stderr-tail.js';
import type { Runner } from '../../middleware/runner/runner.js';

/**
 * The helper runner in a `utilityProcess`, which works with the RunAsNode fuse off.
 *
 * @example
 * const engine = createEngine({ runner: utilityRunner() });
 */
export function utilityRunner(options: Omit<HelperRunnerOptions, 'launch'> = {}): Runner {
  return helperRunner({ ...options, launch });
}

function launch(file: string): HelperProcess {
  if (!app.isReady()) throw new Error('The app is not ready. Wait for app.whenReady(), or start the engine buffered.');
  const child = utilityProcess.fork(file, [], { serviceName: 'cmdux helper', stdio: ['ignore', 'ignore', 'pipe'] });
  const withStderr = keepStderrTail(child.stderr);
  // A fatal error of V8 is followed by `exit`, but unheard it would throw in the main process.
  child.on('error', () => {});
  return {
    send: (message) => child.postMessage(message),
    onMessage: (listener) => void child.on('message', listener),
    onExit: (listener) => void child.once('exit', (code) => listener(withStderr(`exit code ${code}`))),
    kill: () => void (child.kill() || child.once('spawn', () => child.kill())),
  };
}
