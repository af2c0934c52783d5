import { excerpt } from '../../../common/errors.js';
import { leftOut, type Note } from '../imported.js';
import type { Dialect, Place } from '../../../common/shell/token.js';

export interface Alias {
  name: string;
  value: string;
  kind: 'plain' | 'global' | 'suffix';
  line: number;
  branch: number;
  /** Why its value cannot be known. It continues "it …". */
  fault?: string | undefined;
}

export interface Variable {
  /** Absent if only running the file would tell. */
  value?: string | undefined;
  isExported: boolean;
  branch: number;
}

/** What a file has defined so far. */
export class Definitions {
  /** A suffix alias is under `*.` and its name. */
  readonly aliases = new Map<string, Alias>();
  readonly functions = new Set<string>();
  readonly variables = new Map<string, Variable>();
  readonly notes: Note[] = [];
  /** The line and name of each definition that was read, as `3 ll`, whatever became of it. */
  readonly read = new Set<string>();

  constructor(readonly dialect: Dialect) {}

  /**
   * Conditions are never evaluated. So an alias defined under one counts only if the name is free, or was defined in
   * the same branch.
   */
  define(alias: Omit<Alias, 'branch'>, { branch, inFunction, inSubshell }: Place): void {
    const { name, kind, line } = alias;
    this.read.add(`${line} ${name}`);
    if (inFunction || inSubshell) {
      return this.note(line, leftOut(name, `is defined inside a ${inFunction ? 'function' : 'subshell'}.`));
    }
    const key = kind === 'suffix' ? `*.${name}` : name;
    if (this.mayChange(key, line, branch)) this.aliases.set(key, { branch, ...alias });
  }

  remove(keys: Iterable<string>, line: number, { branch, inFunction, inSubshell }: Place): void {
    if (inFunction || inSubshell) return;
    for (const key of keys) if (this.mayChange(key, line, branch)) this.aliases.delete(key);
  }

  note(line: number, message: string): void {
    this.notes.push({ line, message });
  }

  private mayChange(key: string, line: number, branch: number): boolean {
    const earlier = this.aliases.get(key);
    if (!earlier || !branch || earlier.branch === branch) return true;
    this.note(line, `"${excerpt(key)}" stays as on line ${earlier.line}, since this change depends on a condition.`);
    return false;
  }
}
