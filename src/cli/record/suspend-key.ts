import { spawnSync } from 'node:child_process';
import { readFileSync, readlinkSync } from 'node:fs';
import { constants } from 'node:os';
import { readProcStat } from '../../../middleware/runner/tree/proc-stat.js';
import { listFromProc } from '../../../middleware/runner/tree/process-table.js';

/**
 * Whether Ctrl-Z would stop this command if a shell had started it. It leads a session of its own, and there the system
 * drops the signal. A program that reads the key, handles the signal or has jobs of its own must get the key instead.
 * Only Linux tells.
 */
export function wouldSuspend(pid: number): boolean {
  try {
    if (readProcStat(pid).foregroundGroup !== pid || !turnsKeyIntoSignal(pid)) return false;
    return !listFromProc().some((each) => each.group === pid && handlesSignal(each.pid));
  } catch {
    return false;
  }
}

/** Signals our whole job, as the terminal would. The shell goes on waiting while a wrapper such as `npx` is awake. */
export function suspendOwnJob(): void {
  const { group } = readProcStat(process.pid);
  // In a container the group may be 1, and -1 means every process.
  process.kill(group > 1 ? -group : process.pid, 'SIGTSTP');
}

function turnsKeyIntoSignal(pid: number): boolean {
  const terminal = [0, 1, 2]
    .map((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`))
    .find((path) => /^\/dev\/pts\//.test(path));
  if (!terminal) return false;
  const { stdout } = spawnSync('/bin/stty', ['-a', '-F', terminal], { encoding: 'utf8', env: { LC_ALL: 'C' } });
  return /\bsusp = \^Z;/.test(stdout) && /\sisig\s/.test(stdout);
}

function handlesSignal(pid: number): boolean {
  let status: string;
  try {
    status = readFileSync(`/proc/${pid}/status`, 'latin1');
  } catch {
    // It has ended since the processes were listed.
    return false;
  }
  const bit = 1n << BigInt(constants.signals.SIGTSTP - 1);
  return [...status.matchAll(/^Sig(?:Ign|Cgt):\s*(\w+)/gm)].some(([, mask]) => (BigInt(`0x${mask}`) & bit) !== 0n);
}
