import { codeOf } from '../../../common/errors.js';
import type { ProcessInfo, ProcessTable } from './process-table.js';

/** A process that a job started. Once it is reaped, whoever has its pid is a stranger. */
export interface Root {
  pid: number;
  reaped: boolean;
}

type Signal = string | number;

/**
 * A job's processes: its roots, and whatever has one of the job's processes as its parent, group or session.
 * It remembers what it has seen, because a stray is no longer linked to the job once its parent has died.
 */
export class ProcessTree {
  /** Start times by pid. */
  #known = new Map<number, string | undefined>();

  constructor(private readonly roots: () => Root[]) {}

  get liveRoots(): number[] {
    return this.roots().flatMap(({ pid, reaped }) => (reaped ? [] : [pid]));
  }

  /**
   * Sends the signal, if there is one, to every process once. Says whether the table has any that is ours to signal.
   * `live` is `liveRoots` from before the table was read: a root that was reaped meanwhile is no stranger in it.
   */
  sweep(table: ProcessTable | undefined, signal?: Signal, live = this.liveRoots): boolean {
    if (!table) return this.#sweepBlind(signal);
    // One that has ended since still counts, because it may have left a child that only the next table will show.
    const members = this.#survey(table, live).filter(({ pid, state }) => state !== 'zombie' && !isForbidden(pid));
    if (signal !== undefined) {
      // By group where we can, which also reaches a process forked since the table was read.
      const targets = new Set(members.map(({ pid, group }) => (this.#known.has(group) ? -group : pid)));
      for (const target of targets) sendSignal(target, signal);
    }
    // At every sweep, since a process may have been suspended between the reading of a table and its signal.
    for (const { pid, state } of members) if (state === 'stopped' && signal !== 'SIGSTOP') sendSignal(pid, 'SIGCONT');
    return members.length > 0;
  }

  #survey({ byPid, under }: ProcessTable, live: number[]): ProcessInfo[] {
    const host = byPid.get(process.pid);
    const offLimits = new Set([0, 1, process.pid, host?.parent, host?.group, host?.session]);
    const ids = new Set<number>();
    const add = (id: number): unknown => offLimits.has(id) || ids.add(id);

    for (const { pid } of this.roots()) {
      if (!this.#known.has(pid) && (live.includes(pid) || !byPid.has(pid))) add(pid);
    }
    for (const [pid, started] of this.#known) {
      if (!byPid.has(pid) || byPid.get(pid)?.started === started) add(pid);
    }
    // A set's iterator also visits what is added on the way.
    for (const id of ids) for (const { pid } of under.get(id) ?? []) add(pid);

    for (const id of ids) this.#known.set(id, byPid.get(id)?.started);
    return [...ids].flatMap((id) => byPid.get(id) ?? []);
  }

  /** With no table, all that we can reach is the roots and their groups. */
  #sweepBlind(signal: Signal = 0): boolean {
    const reached = this.roots().filter(({ pid, reaped }) => {
      if (reaped && sendSignal(pid, 0)) return false;
      return sendSignal(-pid, signal) || (!reaped && sendSignal(pid, signal));
    });
    return reached.length > 0;
  }
}

function isForbidden(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== 'ESRCH';
  }
}

/** Signals a process, or a group by its negative id. Says whether the signal was delivered. */
export function sendSignal(target: number, signal: Signal): boolean {
  // 0 is our own group, -1 is everyone and 1 is init.
  if (!(Math.abs(target) > 1) || Math.abs(target) === process.pid) return false;
  try {
    return process.kill(target, signal);
  } catch {
    return false;
  }
}
