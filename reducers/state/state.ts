import type { Preview } from '../mapper/actions.js';
import type { Mapping } from '../mapper/mapping.js';
import type { RunOptions } from '../options/run-options.js';
import type { Run } from '../runs/run.js';
import type { ScheduleNode } from '../tasks/schedule-node.js';
import type { Task } from '../tasks/task.js';
import { badInput, type Failure } from '../../common/errors.js';
import { noRecent, type Recent } from './recent.js';
import { emptyTable, type Table } from './table.js';

/** The engine options that reducers need. */
export interface Settings {
  unmapped: 'run' | 'refuse';
  defaults: RunOptions;
  keepFinished: number;
}

/** The state of `commandsReducer`. Its shape is private: read it with the selectors. */
export interface CommandsState {
  /** Lets selectors find this state under any key. */
  cmduxState: true;
  settings: Settings;
  mappings: readonly Mapping[];
  mappingsError: Failure | null;
  preview: Preview | null;
  buffering: boolean;
  runs: Table<Run>;
  /** How many requests there have been, which orders their records. */
  requests: number;
  finishedRuns: Recent;
  tasks: Table<Task>;
  schedule: Table<ScheduleNode>;
  finishedLists: Recent;
  problems: readonly Failure[];
}

export const initialState: CommandsState = {
  cmduxState: true,
  // First, because the toolkit's serializability check walks a frozen state until it meets something unfrozen.
  runs: emptyTable,
  settings: { unmapped: 'run', defaults: {}, keepFinished: 1000 },
  mappings: [],
  mappingsError: null,
  preview: null,
  buffering: false,
  requests: 0,
  finishedRuns: noRecent,
  tasks: emptyTable,
  schedule: emptyTable,
  finishedLists: noRecent,
  problems: [],
};

/** The key under which an app mounted `commandsReducer`. */
export function findKey(root: object): string {
  const slices = root as Record<string, Partial<CommandsState> | null | undefined>;
  const key = slices.commands?.cmduxState ? 'commands' : Object.keys(slices).find((name) => slices[name]?.cmduxState);
  if (key !== undefined) return key;
  throw badInput('This state has no cmdux part. Add `commands: commandsReducer` to the root reducer, under any key.');
}

export function selectCommands(root: object): CommandsState {
  return (root as Record<string, CommandsState>)[findKey(root)]!;
}
