import { onExit, signals } from 'signal-exit';
import { readProcessTable } from './process-table.js';
import type { ProcessTree } from './process-tree.js';
import { isWindows, taskkillSync } from './windows.js';

/** How long an exiting host waits for its commands to clean up. It waits no longer than they take. */
export const EXIT_GRACE_MS = 500;
const POLL_MS = 10;

const guarded = new Map<ProcessTree, string | number>();
let unhook: (() => void) | undefined;

/** Kills a tree if the host exits, throws or dies of a signal before the returned function is called. */
export function killOnHostExit(tree: ProcessTree, signal: string | number): () => void {
  guarded.set(tree, signal);
  unhook ??= hook();
  return () => {
    guarded.delete(tree);
    // Hooking takes a system call for each signal, so the hook stays for a job that follows at once.
    if (guarded.size === 0) setImmediate(unhookIfIdle);
  };
}

function hook(): () => void {
  const handled = signals.filter((signal) => process.listenerCount(signal) > 0);
  const counts = handled.map((signal) => process.listenerCount(signal));
  const remove = onExit(killTrees);

  // signal-exit ends the process when it finds no other listener. It has to look first, before a host's `once`
  // listener has removed itself.
  handled.forEach((signal, index) => {
    for (const listener of process.listeners(signal).slice(counts[index])) {
      process.removeListener(signal, listener).prependListener(signal, listener);
    }
  });
  return remove;
}

function unhookIfIdle(): void {
  if (guarded.size > 0) return;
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
  const deadline = performance.now() + EXIT_GRACE_MS;
  let alive = trees;
  while (alive.length > 0) {
    // The event loop has stopped for good, so this is the only way to wait.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);
    alive = sweep(alive, () => signal);
    if (performance.now() >= deadline) break;
  }
  return alive;
}

function sweep(trees: ProcessTree[], signalFor: (tree: ProcessTree) => string | number | undefined): ProcessTree[] {
  const table = readProcessTable();
  return trees.filter((tree) => tree.sweep(table, signalFor(tree)));
}
