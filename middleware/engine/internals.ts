import { badInput } from '../../common/errors.js';
import type { CheckedAction } from '../../reducers/state/actions.js';
import type { CommandsState } from '../../reducers/state/state.js';
import type { OutputSource } from '../live/attach/follow-output.js';
import type { Journal } from '../history/journal.js';
import type { Submit } from '../live/live-runs.js';
import type { ProcessHandle } from '../live/process-handle.js';
import type { RunResult } from '../live/run-handle.js';
import type { TaskReport } from '../live/tasks-handle.js';
import type { Tasks } from '../tasks/tasks.js';

/** Registered, so that it is the same key in each of an app's bundles. */
export const INTERNALS = Symbol.for('cmdux.host');

/** What the bridge and the inspector need from an engine. It is no public API, and it brings in no Node code. */
export interface EngineInternals {
  state: () => CommandsState;
  dispatch: (action: CheckedAction) => void;
  reportThrown: (thrown: unknown) => void;
  submit: Submit;
  submitTasks: Tasks['submit'];
  attach: (id: string) => ProcessHandle;
  follow: Journal['follow'];
  /** These three give what may leave the process. A report's context stays behind. */
  exportResult: (result: RunResult<unknown>) => RunResult<unknown>;
  exportOutput: (id: string) => OutputSource;
  exportReport: (report: TaskReport) => TaskReport;
  nextId: () => string;
}

export function internalsOf(engine: object): EngineInternals {
  const internals = (engine as { [INTERNALS]?: EngineInternals } | undefined)?.[INTERNALS];
  if (!internals) throw badInput('Pass what createEngine() or createCommandsMiddleware() returned.');
  return internals;
}
