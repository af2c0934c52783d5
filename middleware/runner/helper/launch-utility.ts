import { setRealTimeout } from '../../async/real-timers.js';
import type { HelperProcess } from './helper-process.js';
import { requireFrom } from './package-files.js';
import { keepStderrTail } from './stderr-tail.js';

/** A dead helper's stderr ends at once, unless another process has the pipe open. */
const MAX_STDERR_WAIT_MS = 500;

/** The parts of Electron that are used here. They are typed by hand, since an app need not have Electron's types. */
interface Electron {
  app: { isReady(): boolean };
  utilityProcess: {
    fork(file: string, args: string[], options: { serviceName: string; stdio: ('ignore' | 'pipe')[] }): UtilityProcess;
  };
}

interface UtilityProcess extends NodeJS.EventEmitter {
  stderr: NodeJS.ReadableStream | null;
  postMessage(message: unknown): void;
  kill(): boolean;
}

/** Electron's module, in its main process. It is loaded in a way that an app's bundler leaves alone. */
export function loadElectron(): Electron {
  if ((process as { type?: string }).type !== 'browser') {
    throw new Error(
      "Only Electron's main process can start one. Run the engine there, or pass `launch` to helperRunner().",
    );
  }
  return requireFrom(process.execPath)('electron') as Electron;
}

export function launchUtility({ app, utilityProcess }: Electron, file: string): HelperProcess {
  if (!app.isReady()) throw new Error('The app is not ready. Wait for app.whenReady(), or start the engine buffered.');
  const child = utilityProcess.fork(file, [], { serviceName: 'cmdux helper', stdio: ['ignore', 'ignore', 'pipe'] });
  const { stderr } = child;
  const withStderr = keepStderrTail(stderr);
  let fatalError = '';
  let isKilled = false;
  // A fatal error of V8 is followed by `exit`, but unheard it would throw in the main process.
  child.on('error', (_type, location: string) => (fatalError = ` after a fatal error in ${location}`));
  return {
    send: (message) => child.postMessage(message),
    onMessage: (listener) => void child.on('message', listener),
    onExit(listener) {
      child.once('exit', (code: number) => {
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
