import { app, utilityProcess } from 'electron';
import { setRealTimeout } from '../../middleware/async/real-timers.js';
import { helperRunner, type HelperRunnerOptions } from '../../middleware/runner/helper/helper-runner.js';
import type { HelperProcess } from '../../middleware/runner/helper/launch.js';
import { keepStderrTail } from '../../middleware/runner/helper/stderr-tail.js';
import type { Runner } from '../../middleware/runner/runner.js';

/** A dead helper's stderr ends at once, unless another process has the pipe open. */
const MAX_STDERR_WAIT_MS = 500;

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
  const { stderr } = child;
  const withStderr = keepStderrTail(stderr);
  let fatalError = '';
  let isKilled = false;
  // A fatal error of V8 is followed by `exit`, but unheard it would throw in the main process.
  child.on('error', (_type, location) => (fatalError = ` after a fatal error in ${location}`));
  return {
    send: (message) => child.postMessage(message),
    onMessage: (listener) => void child.on('message', listener),
    onExit(listener) {
      child.once('exit', (code) => {
        const report = (): void => listener(withStderr(`exit code ${code}${fatalError}`));
        if (isKilled || !stderr?.readable) report();
        else void readToEnd(stderr).then(report);
      });
    },
    kill() {
      isKilled = true;
      // Until it has spawned, there is no process to kill.
      if (!child.kill()) child.once('spawn', () => child.kill());
    },
  };
}

/** `exit` can overtake the helper's last words, and Electron removes the stream's listeners once it has emitted it. */
async function readToEnd(stderr: NodeJS.ReadableStream): Promise<void> {
  const readers = stderr.listeners('data') as ((text: string) => void)[];
  await Promise.resolve();
  for (const reader of readers) stderr.off('data', reader).on('data', reader);
  await new Promise<void>((resolve) => {
    const cancel = setRealTimeout(resolve, MAX_STDERR_WAIT_MS);
    stderr.once('end', () => {
      cancel();
      resolve();
    });
  });
}
