import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { codeOf } from '../../../common/errors.js';
import { readProcStat } from './proc-stat.js';

export interface ProcessInfo {
  pid: number;
  parent: number;
  group: number;
  /** Known on Linux only. */
  session?: number;
  state: 'running' | 'stopped' | 'zombie';
  /** Tells a process from a later one with the same pid. */
  started: string;
}

export interface ProcessTable {
  byPid: Map<number, ProcessInfo>;
  /** The processes that have this id as their parent, group or session. */
  under: Map<number, ProcessInfo[]>;
}

const hasProc = process.platform === 'linux' || process.platform === 'android';

/** Synchronous, because an exiting host cannot wait. Gives nothing when it cannot look, as with no descriptor to spare. */
export function readProcessTable(): ProcessTable | undefined {
  try {
    const table = indexProcesses(hasProc ? listFromProc() : listFromPs());
    return table.byPid.has(process.pid) ? table : undefined;
  } catch {
    return undefined;
  }
}

export function indexProcesses(entries: ProcessInfo[]): ProcessTable {
  const under = new Map<number, ProcessInfo[]>();
  for (const entry of entries) {
    for (const id of new Set([entry.parent, entry.group, entry.session ?? entry.group])) {
      if (!under.get(id)?.push(entry)) under.set(id, [entry]);
    }
  }
  return { byPid: new Map(entries.map((entry) => [entry.pid, entry])), under };
}

export function listFromProc(): ProcessInfo[] {
  return readEachProcess((pid) => {
    const { state, threads, ...stat } = readProcStat(pid);
    // A process whose first thread has ended reads as a zombie while its other threads run.
    return { pid, ...stat, state: state === 'Z' && threads > 1 ? 'running' : stateOf(state) };
  });
}

export function listFromPs(): ProcessInfo[] {
  return ps(['pid', 'ppid', 'pgid', 'state', 'lstart']).map(([pid, parent, group, state = '', ...started]) => ({
    pid: Number(pid),
    parent: Number(parent),
    group: Number(group),
    state: stateOf(state),
    started: started.join(' '),
  }));
}

/** The pids of the processes that were started with this variable, by its value. */
export function findByVariable(name: string): Map<string, number[]> {
  const found = new Map<string, number[]>();
  for (const { pid, variables } of listEnvironments()) {
    const value = variables.find((variable) => variable.startsWith(`${name}=`))?.slice(name.length + 1);
    if (value !== undefined && !found.get(value)?.push(pid)) found.set(value, [pid]);
  }
  return found;
}

function listEnvironments(): { pid: number; variables: string[] }[] {
  try {
    if (hasProc)
      return readEachProcess((pid) => ({ pid, variables: readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0') }));
    const withEnvironment = process.platform === 'darwin' ? '-E' : '-e';
    return ps(['pid', 'command'], [withEnvironment]).map(([pid, ...variables]) => ({ pid: Number(pid), variables }));
  } catch {
    return [];
  }
}

function readEachProcess<Info>(read: (pid: number) => Info): Info[] {
  return readdirSync('/proc').flatMap((name) => {
    if (!/^\d+$/.test(name)) return [];
    try {
      return [read(Number(name))];
    } catch (error) {
      // A process that has gone, or is not ours to see, is left out. A table with other holes would mislead.
      if (['EMFILE', 'ENFILE'].includes(codeOf(error))) throw error;
      return [];
    }
  });
}

function ps(columns: string[], flags: string[] = []): string[][] {
  const args = ['-A', '-ww', ...flags, ...columns.flatMap((column) => ['-o', `${column}=`])];
  return execFileSync('/bin/ps', args, { encoding: 'utf8', maxBuffer: Infinity, stdio: ['ignore', 'pipe', 'ignore'] })
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
}

function stateOf(letters: string): ProcessInfo['state'] {
  if (/^[ZX]/.test(letters)) return 'zombie';
  return letters.startsWith('T') ? 'stopped' : 'running';
}
