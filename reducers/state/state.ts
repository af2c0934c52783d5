import type { Failure } from '../../common/errors.js';
import type { Mapping } from '../mapper/mapping.js';
import type { Preview } from '../mapper/preview.js';
import type { RunOptions } from '../options/run-options.js';
import type { Policies } from '../policy/policy.js';
import type { Run } from '../runs/run.js';
import type { ScheduleNode } from '../tasks/schedule-node.js';
import type { Task } from '../tasks/task.js';
import { noRecent, type Recent } from './recent.js';
import { emptyTable, type Table } from './table.js';

/** The engine options that reducers need. */
export interface Settings {
  unmapped: 'run' | 'refuse';
  defaults: RunOptions;
  keepFinished: number;
  policy?: Policies;
  /** The names in the engine's `runners`. */
  runners?: string[];
  /** Those whose commands run on another machine, with `default` if the engine's own `runner` is one. */
  remoteRunners?: string[];
  /** Set on Windows, where `shell: true` is not `sh`. */
  systemShell?: string;
}

/** The state of `commandsReducer`. Its shape is private: read it with the selectors. */
export interface CommandsState {
  /** Lets selectors find this state anywhere in the root state. */
  cmduxState: true;
  /** The id of the engine whose state this is. It is `null` before one starts, and after the app resets its state. */
  engine: string | null;
  /** The latest of that engine's actions to be reduced, and whether one before it was not. */
  step: number;
  hasMissedStep: boolean;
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
  /** Set in a window's mirror while it has no host. */
  disconnected?: boolean;
}

export const initialState: CommandsState = {
  cmduxState: true,
  // First, because the toolkit's serializability check walks a frozen state until it meets something unfrozen.
  runs: emptyTable,
  engine: null,
  step: 0,
  hasMissedStep: false,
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
