import { execFile, execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { codeOf } from '../../../common/errors.js';
import { spawnSafely } from '../spawn-safely.js';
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

const MAX_PS_MS = 10_000;
const PS_OPTIONS = { encoding: 'utf8', maxBuffer: Infinity, timeout: MAX_PS_MS, killSignal: 'SIGKILL' } as const;
const TABLE_COLUMNS = ['pid', 'ppid', 'pgid', 'state', 'lstart'];

const hasProc = (): boolean => process.platform === 'linux' || process.platform === 'android';

/** Never rejects. Gives nothing when it cannot look, as with no descriptor to spare. */
export async function readProcessTable(): Promise<ProcessTable | undefined> {
  return hasProc() ? readProcessTableSync() : listFromPs().then(indexIfWhole, () => undefined);
}

/** For an exiting host, which cannot wait. Without `/proc` it blocks for as long as `ps` takes. */
export function readProcessTableSync(): ProcessTable | undefined {
  try {
    return indexIfWhole(hasProc() ? listFromProc() : psSync(TABLE_COLUMNS).map(parsePsRow));
  } catch {
    return undefined;
  }
}

function indexIfWhole(entries: ProcessInfo[]): ProcessTable | undefined {
  const table = indexProcesses(entries);
  return table.byPid.has(process.pid) ? table : undefined;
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

export async function listFromPs(): Promise<ProcessInfo[]> {
  return (await ps(TABLE_COLUMNS)).map(parsePsRow);
}

function parsePsRow([pid, parent, group, state = '', ...started]: string[]): ProcessInfo {
  return {
    pid: Number(pid),
    parent: Number(parent),
    group: Number(group),
    state: stateOf(state),
    started: started.join(' '),
  };
}

/** The pids of the processes that were started with this variable, by its value. */
export async function findByVariable(name: string): Promise<Map<string, number[]>> {
  const found = new Map<string, number[]>();
  for (const { pid, variables } of await listEnvironments()) {
    const value = variables.find((variable) => variable.startsWith(`${name}=`))?.slice(name.length + 1);
    if (value !== undefined && !found.get(value)?.push(pid)) found.set(value, [pid]);
  }
  return found;
}

async function listEnvironments(): Promise<{ pid: number; variables: string[] }[]> {
  try {
    if (hasProc())
      return readEachProcess((pid) => ({ pid, variables: readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0') }));
    const withEnvironment = process.platform === 'darwin' ? '-E' : '-e';
    const rows = await ps(['pid', 'command'], [withEnvironment]);
    return rows.map(([pid, ...variables]) => ({ pid: Number(pid), variables }));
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

function ps(columns: string[], flags: string[] = []): Promise<string[][]> {
  return new Promise((resolve, reject) => {
    spawnSafely(() =>
      execFile('/bin/ps', psArguments(columns, flags), PS_OPTIONS, (error: Error | null, text) =>
        error ? reject(error) : resolve(splitRows(text)),
      ),
    );
  });
}

function psSync(columns: string[]): string[][] {
  return splitRows(
    execFileSync('/bin/ps', psArguments(columns), { ...PS_OPTIONS, stdio: ['ignore', 'pipe', 'ignore'] }),
  );
}

function psArguments(columns: string[], flags: string[] = []): string[] {
  return ['-A', '-ww', ...flags, ...columns.flatMap((column) => ['-o', `${column}=`])];
}

function splitRows(text: string): string[][] {
  return text
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
}

function stateOf(letters: string): ProcessInfo['state'] {
  if (/^[ZX]/.test(letters)) return 'zombie';
  return letters.startsWith('T') ? 'stopped' : 'running';
}
