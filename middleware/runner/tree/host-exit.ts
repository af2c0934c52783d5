import { realNow, setRealImmediate } from '../../async/real-timers.js';
import { hookExit } from './exit-hook.js';
import { readProcessTableSync } from './process-table.js';
import type { ProcessTree } from './process-tree.js';
import { isWindows, taskkillSync } from './windows.js';

/** How long an exiting host waits for its commands to clean up. It waits no longer than they take. */
export const EXIT_GRACE_MS = 500;
const POLL_MS = 10;

const guarded = new Map<ProcessTree, string | number>();
let holders = 0;
let unhook: (() => void) | undefined;

/** Kills a tree if the host exits, throws or dies of a signal before the returned function is called. */
export function killOnHostExit(tree: ProcessTree, signal: string | number): () => void {
  guarded.set(tree, signal);
  const release = holdHook();
  return () => void (guarded.delete(tree) && release());
}

/**
 * Keeps the hook in place while an engine closes. A host's `once` listener is gone by the time that it calls `close()`,
 * and signal-exit, if it is called next and finds no other listener, would end the process.
 */
export async function withExitHook(close: () => Promise<void>): Promise<void> {
  // Renewed, because in Electron a hook covers only the signals that had listeners when it was made.
  const release = holdHook({ renew: true });
  await close().finally(release);
}

/** Keeps the hook in place until the returned function is called. */
export function holdHook({ renew = false } = {}): () => void {
  holders++;
  if (!unhook || renew) {
    const previous = unhook;
    unhook = hookExit(killTrees);
    previous?.();
  }
  // The hook stays for a job that follows at once. Node drops a signal that has come but whose listener is removed
  // before the next poll, so unhooking between jobs would now and then swallow a Ctrl-C.
  return () => {
    if (--holders === 0) setRealImmediate(unhookIfIdle);
  };
}

function unhookIfIdle(): void {
  if (holders > 0) return;
  unhook?.();
  unhook = undefined;
}

function killTrees(): void {
  if (guarded.size === 0) return;
  if (isWindows) return taskkillSync([...guarded.keys()].flatMap((tree) => tree.liveRoots));

  const signalled = sweep([...guarded.keys()], (tree) => guarded.get(tree));
  const stubborn = outwait(signalled);
  // Even a killed process lives until the system next runs it.
  outwait(stubborn, 'SIGKILL');
}

/** Sweeps until the trees are gone or the grace is over, and gives those that are left. */
function outwait(trees: ProcessTree[], signal?: string): ProcessTree[] {
  const deadline = realNow() + EXIT_GRACE_MS;
  let alive = trees;
  while (alive.length > 0) {
    // The event loop has stopped for good, so this is the only way to wait.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);
    alive = sweep(alive, () => signal);
    if (realNow() >= deadline) break;
  }
  return alive;
}

function sweep(trees: ProcessTree[], signalFor: (tree: ProcessTree) => string | number | undefined): ProcessTree[] {
  const table = readProcessTableSync();
  return trees.filter((tree) => tree.sweep(table, signalFor(tree)));
}
