import { spawn, spawnSync } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, readdirSync, readlinkSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { realNow } from '../../async/real-timers.js';
import { spawnSafely } from '../spawn-safely.js';

/** The shell needs about a millisecond. This is for a machine that has all but stopped. */
const MAX_WAIT_MS = 2000;
const POLL_MS = 0.2;

export const READ_NOW = constants.O_RDONLY | constants.O_NONBLOCK;

/**
 * Gives the read ends of new anonymous pipes, on Linux. Node cannot call pipe(2), so a shell does, and we open its
 * descriptors through /proc. A named FIFO would not do: opening /dev/stdin blocks on one whose writer has left.
 */
export function makeAnonymousPipes(count: number, shell = '/bin/sh'): number[] {
  const holder = spawnSafely(() =>
    spawn(shell, ['-c', scriptFor(count)], { stdio: ['pipe', 'ignore', 'ignore'], env: {}, cwd: '/', detached: true }),
  );
  holder.on('error', () => {});
  const opened: number[] = [];
  try {
    // In a container, /proc may number the processes of another namespace.
    if (targetOf('/proc/self') !== String(process.pid)) return [];
    const directory = `/proc/${holder.pid}/fd`;
    waitUntilReady(directory);
    for (const name of readdirSync(directory)) {
      const path = `${directory}/${name}`;
      // Whatever the shell inherited from us stays out: only its own pipes are new.
      if (Number(name) >= 10 && isOwnPipe(path, name)) opened.push(openSync(path, READ_NOW));
    }
    return opened;
  } catch (error) {
    opened.forEach((descriptor) => closeSync(descriptor));
    throw error;
  } finally {
    holder.kill('SIGKILL');
    holder.stdin.destroy();
  }
}

/**
 * dash and BusyBox make a pipe for a here-document, and move a redirected descriptor to 10 or above, so nested groups
 * hold any number. An old bash would use files for them. Closing stderr says "ready", and `read` ends when we do.
 */
function scriptFor(count: number): string {
  const wait = 'exec 2>&-; read _';
  const substitutions = Array.from({ length: count }, (_, index) => `${10 + index}< <(:)`).join(' ');
  const documents = `${'{ '.repeat(count + 1)}${wait}\n${'} 3<<E\nE\n'.repeat(count + 1)}`;
  return `if [ "$BASH_VERSION" ]; then set +o posix; eval 'exec ${substitutions}'; ${wait}; exit; fi\nexec 3<&-\n${documents}`;
}

function waitUntilReady(directory: string): void {
  const deadline = realNow() + MAX_WAIT_MS;
  const never = new Int32Array(new SharedArrayBuffer(4));
  // A job starts within `start`, in the order asked, so this cannot wait for an event.
  while (targetOf(`${directory}/2`) === '/dev/null') {
    if (realNow() > deadline) throw new Error('The shell made no pipes in time.');
    Atomics.wait(never, 0, 0, POLL_MS);
  }
}

function isOwnPipe(path: string, name: string): boolean {
  const target = targetOf(path);
  return target?.startsWith('pipe:') === true && target !== targetOf(`/proc/self/fd/${name}`);
}

/** What a descriptor under /proc stands for, such as `pipe:[123]`. Nothing, if it is not open. */
export function targetOf(path: string): string | undefined {
  try {
    return readlinkSync(path);
  } catch {
    return undefined;
  }
}

/** Makes a FIFO that has a name only while `open` runs. */
export function withNamedPipe<Ends>(open: (path: string) => Ends): Ends {
  const directory = mkdtempSync(join(tmpdir(), 'cmdux-'));
  try {
    const path = join(directory, 'pipe');
    spawnSync('/usr/bin/mkfifo', [path], { stdio: 'ignore', timeout: MAX_WAIT_MS });
    return open(path);
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}
