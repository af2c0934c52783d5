import { readProcessTable } from './process-table.js';
import type { ProcessTree } from './process-tree.js';
import { isWindows, taskkill } from './windows.js';

const FIRST_POLL_MS = 4;
const MAX_POLL_MS = 200;

export interface Stopping {
  /** Resolves when no process of the tree is left. */
  gone: Promise<void>;
  /** Sends `SIGKILL` now. */
  force(): void;
}

interface Stop {
  tree: ProcessTree;
  /** What the next sweep sends. */
  signal?: string | number;
  done(): void;
}

// One loop serves every stop, so that closing an engine reads the process table once and not once for each run.
const stops = new Set<Stop>();
let nextSweep: NodeJS.Timeout | undefined;
let sweepIsDue = false;

/** Sends `signal` to a whole tree, and `SIGKILL` to what is left of it after `forceAfter` milliseconds. */
export function stopTree(tree: ProcessTree, signal: string | number, forceAfter: number | false): Stopping {
  if (isWindows) return { gone: taskkill(tree.liveRoots), force: () => {} };

  const stop: Stop = { tree, signal, done: () => {} };
  const force = (): void => {
    stop.signal = 'SIGKILL';
    sweepSoon();
  };
  let escalation: NodeJS.Timeout | undefined;
  const gone = new Promise<void>((resolve) => (stop.done = resolve)).then(() => clearTimeout(escalation));

  stops.add(stop);
  sweepSoon();
  // The delay counts from the sweep, or a busy host could skip the first signal.
  if (forceAfter !== false) setImmediate(() => stops.has(stop) && (escalation = setTimeout(force, forceAfter)));
  return { gone, force };
}

function sweepSoon(): void {
  if (sweepIsDue) return;
  sweepIsDue = true;
  clearTimeout(nextSweep);
  setImmediate(sweep, FIRST_POLL_MS);
}

function sweep(wait: number): void {
  sweepIsDue = false;
  const table = readProcessTable();
  for (const stop of stops) {
    const alive = stop.tree.sweep(table, stop.signal);
    // A polite signal goes once: a second could cut short the clean-up that the first began.
    if (stop.signal !== 'SIGKILL') stop.signal = undefined;
    if (alive) continue;
    stops.delete(stop);
    stop.done();
  }
  if (stops.size > 0) nextSweep = setTimeout(sweep, wait, Math.min(wait * 2, MAX_POLL_MS));
}
