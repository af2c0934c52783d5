import { realNow, setRealImmediate } from '../../async/real-timers.js';
import { hookExit } from './exit-hook.js';
import { readProcessTableSync } from './process-table.js';
import type { ProcessTree } from './process-tree.js';
import { hookSuspend } from './suspend-hook.js';
import { isWindows, taskkillSync } from './windows.js';

/** How long an exiting host waits for its commands to clean up. It waits no longer than they take. */
export const EXIT_GRACE_MS = 500;
const POLL_MS = 10;
/** A terminal sends these to the host's whole process group. */
const FROM_TERMINAL = new Set(['SIGINT', 'SIGQUIT', 'SIGHUP']);
/** A stop that comes within this time of such a signal is taken to be the host's answer to it. */
const MAX_ANSWER_MS = 1000;

interface Guard {
  signal: string | number;
  /** It is in the host's process group, so the terminal signals it along with the host. */
  isInteractive: boolean;
  signalledAt?: number;
}

const guarded = new Map<ProcessTree, Guard>();
let holders = 0;
let unhook: (() => void) | undefined;

/**
 * Kills a tree if the host exits, throws or dies of a signal before the returned function is called. Until then, Ctrl-Z
 * also suspends the tree with the host.
 */
export function killOnHostExit(tree: ProcessTree, signal: string | number, isInteractive = false): () => void {
  guarded.set(tree, { signal, isInteractive });
  const release = holdHook();
  return () => void (guarded.delete(tree) && release());
}

/** Whether the terminal has just signalled this tree, as with Ctrl-C. A second signal could cut its clean-up short. */
export function wasJustSignalled(tree: ProcessTree): boolean {
  return realNow() - (guarded.get(tree)?.signalledAt ?? -Infinity) < MAX_ANSWER_MS;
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
    unhook = hookHost();
    previous?.();
  }
  // The hook stays for a job that follows at once. Node drops a signal that has come but whose listener is removed
  // before the next poll, so unhooking between jobs would now and then swallow a Ctrl-C.
  return () => {
    if (--holders === 0) setRealImmediate(unhookIfIdle);
  };
}

function hookHost(): () => void {
  const unhookExit = hookExit(killTrees, noteSignal);
  // Not SIGTSTP, which the system drops for a process group that has no parent in its own session.
  const unhookSuspend = hookSuspend(
    () => signalOwnSessions('SIGSTOP'),
    () => signalOwnSessions('SIGCONT'),
  );
  return () => {
    unhookExit();
    unhookSuspend();
  };
}

function noteSignal(signal: NodeJS.Signals): void {
  if (!FROM_TERMINAL.has(signal)) return;
  for (const guard of guarded.values()) if (guard.isInteractive) guard.signalledAt = realNow();
}

/** Signals every guarded tree that the terminal's own signals do not reach. */
export function signalOwnSessions(signal: NodeJS.Signals): void {
  const trees = [...guarded].flatMap(([tree, { isInteractive }]) => (isInteractive ? [] : [tree]));
  sweep(trees, () => signal);
}

function unhookIfIdle(): void {
  if (holders > 0) return;
  unhook?.();
  unhook = undefined;
}

function killTrees(): void {
  if (guarded.size === 0) return;
  if (isWindows) return taskkillSync([...guarded.keys()].flatMap((tree) => tree.liveRoots));

  const trees = [...guarded.keys()];
  const cleaningUp = trees.filter(wasJustSignalled);
  const signalFor = (tree: ProcessTree): string | number | undefined => guarded.get(tree)?.signal;
  const signalled = sweep(
    trees.filter((tree) => !cleaningUp.includes(tree)),
    signalFor,
  );
  const signalledLate = sweep(outwait(cleaningUp), signalFor);
  const stubborn = outwait([...signalled, ...signalledLate]);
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
  if (trees.length === 0) return [];
  const table = readProcessTableSync();
  return trees.filter((tree) => tree.sweep(table, signalFor(tree)));
}
