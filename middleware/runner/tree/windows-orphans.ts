import { mayBeRunning, runSystemProgram, taskkill } from './windows.js';

const POWERSHELL = 'WindowsPowerShell\\v1.0\\powershell.exe';
const LIST_PROCESSES =
  "$ErrorActionPreference = 'Stop'; Get-CimInstance Win32_Process | Where-Object CreationDate | ForEach-Object " +
  "{ '{0} {1} {2}' -f $_.ProcessId, $_.ParentProcessId, $_.CreationDate.ToFileTimeUtc() }";
/** Windows counts from 1601, in tenths of a microsecond. */
const MS_FROM_1601_TO_1970 = 11_644_473_600_000;
/** The kernel stamps a process by a clock that ticks about every 16 ms. */
const CLOCK_TICK_MS = 16;

/** A process that has died, and the times between which its pid was its own. */
export interface DeadParent {
  pid: number;
  from: number;
  until: number;
}

/** Kills the trees of the children that dead processes left. The dead ones' pids get nothing, as others may have them. */
export async function killChildrenOf(parents: DeadParent[]): Promise<string | undefined> {
  if (parents.length === 0) return undefined;
  try {
    const listing = await runSystemProgram(POWERSHELL, ['-NoProfile', '-NonInteractive', '-Command', LIST_PROCESSES]);
    const unsent = findChildren(listing, parents);
    // We hold no handle on these, so their pids are good only now.
    return await taskkill(() => unsent.splice(0));
  } catch (error) {
    return mayBeRunning('PowerShell could not list them', error);
  }
}

/** A process keeps its parent's pid for good, so only its age tells whose child it is. */
export function findChildren(listing: string, parents: DeadParent[]): number[] {
  const processes = [...listing.matchAll(/^(\d+) (\d+) (\d+)\r?$/gm)].map(([, pid, parent, fileTime]) => ({
    pid: Number(pid),
    parent: Number(parent),
    created: Number(fileTime) / 10_000 - MS_FROM_1601_TO_1970,
  }));
  if (processes.length === 0) throw new Error('it printed no processes.');
  return parents.flatMap(({ pid, from, until }) => {
    const reusedAt = processes.find((other) => other.pid === pid)?.created ?? Infinity;
    return processes
      .filter(({ parent, created }) => parent === pid && created >= from - CLOCK_TICK_MS)
      .filter(({ created }) => created <= until && created < reusedAt)
      .map((child) => child.pid);
  });
}
