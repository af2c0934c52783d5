import { setRealImmediate, setRealTimeout } from '../../async/real-timers.js';
import { wasJustSignalled } from './host-exit.js';
import { readProcessTable } from './process-table.js';
import type { ProcessTree } from './process-tree.js';
import { isWindows, taskkill } from './windows.js';

const FIRST_POLL_MS = 4;
const MAX_POLL_MS = 200;

export interface Stopping {
  /** Resolves when no process of the tree is left, or with the reason why some may be. */
  gone: Promise<string | void>;
  /** Sends `SIGKILL` now. */
  force(): void;
}

interface Stop {
  tree: ProcessTree;
  /** What the next sweep sends. */
  signal?: string | number;
  /** Called when the first signal has been sent. */
  onSignalled?(): void;
  done(): void;
}

/** idle → due → reading → waiting → reading → … → idle. A new signal cuts `waiting` short. */
type Loop = { phase: 'idle' | 'due' } | { phase: 'reading'; again: boolean } | { phase: 'waiting'; cancel(): void };

// One loop serves every stop, so that closing an engine reads the process table once and not once for each run.
const stops = new Set<Stop>();
let loop: Loop = { phase: 'idle' };

/**
 * Sends `signal` to a whole tree, and `SIGKILL` to what is left of it after `forceAfter` milliseconds. A tree that has
 * just had a Ctrl-C first gets that long to end by itself.
 */
export function stopTree(tree: ProcessTree, signal: string | number, forceAfter: number | false): Stopping {
  if (isWindows) return { gone: taskkill(() => tree.liveRoots), force: () => {} };

  const stop: Stop = { tree, done: () => {} };
  let cancelEscalation: (() => void) | undefined;
  const send = (next: string | number): void => {
    cancelEscalation?.();
    stop.signal = next;
    if (stops.has(stop)) sweepSoon();
  };
  const force = (): void => send('SIGKILL');
  if (signal === 'SIGKILL' || !wasJustSignalled(tree)) send(signal);
  else if (forceAfter !== false) cancelEscalation = setRealTimeout(() => send(signal), forceAfter);
  // The delay counts from the sweep, or a busy host could skip the first signal.
  if (forceAfter !== false) stop.onSignalled = () => void (cancelEscalation = setRealTimeout(force, forceAfter));
  const gone = new Promise<void>((resolve) => (stop.done = resolve)).then(() => cancelEscalation?.());

  stops.add(stop);
  sweepSoon();
  return { gone, force };
}

function sweepSoon(): void {
  if (loop.phase === 'due') return;
  if (loop.phase === 'reading') return void (loop.again = true);
  if (loop.phase === 'waiting') loop.cancel();
  loop = { phase: 'due' };
  setRealImmediate(() => void sweep(FIRST_POLL_MS));
}

async function sweep(wait: number): Promise<void> {
  const reading = { phase: 'reading' as const, again: false };
  loop = reading;
  // A stop that comes during the read waits for the next one, since its processes may be younger than this table.
  const due = [...stops].map((stop) => ({ stop, live: stop.tree.liveRoots }));
  const table = await readProcessTable();
  for (const { stop, live } of due) advance(stop, stop.tree.sweep(table, stop.signal, live));

  loop = { phase: 'idle' };
  if (stops.size === 0) return;
  if (reading.again) return sweepSoon();
  loop = { phase: 'waiting', cancel: setRealTimeout(() => void sweep(Math.min(wait * 2, MAX_POLL_MS)), wait) };
}

function advance(stop: Stop, isAlive: boolean): void {
  if (!isAlive) {
    stops.delete(stop);
    stop.done();
  } else if (stop.signal !== undefined && stop.signal !== 'SIGKILL') {
    // A polite signal goes once: a second could cut short the clean-up that the first began.
    stop.signal = undefined;
    stop.onSignalled?.();
  }
}
