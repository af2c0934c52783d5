import { readFileSync } from 'node:fs';

export interface ProcStat {
  /** One letter, such as `Z` for a zombie. */
  state: string;
  parent: number;
  group: number;
  session: number;
  /** The group that has its terminal, or -1. */
  foregroundGroup: number;
  threads: number;
  /** In clock ticks since the system started. */
  started: string;
}

/** Reads Linux's `/proc/<pid>/stat`. Throws if there is no such process. */
export function readProcStat(pid: number): ProcStat {
  const text = readFileSync(`/proc/${pid}/stat`, 'latin1');
  if (!text) throw new Error(`Process ${pid} has just ended.`);
  // The name comes first, in brackets, and may hold anything. The rest is as in proc(5), from the third field on.
  const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
  const [state = '', parent, group, session] = fields;
  return {
    state,
    parent: Number(parent),
    group: Number(group),
    session: Number(session),
    foregroundGroup: Number(fields[5]),
    threads: Number(fields[17]),
    started: fields[19] ?? '',
  };
}
