import type { CommandsState } from '../../reducers/state/state.js';
import type { UnstampedAction } from '../../reducers/state/actions.js';
import type { RunResult } from '../../reducers/runs/handle.js';
import type { TaskReport } from '../../reducers/tasks/handle.js';
import { badInput } from '../../reducers/validation/errors.js';
import type { Journal } from '../history/journal.js';
import type { Intake } from '../intake/intake.js';
import type { Tasks } from '../tasks/tasks.js';

/** Registered, so that it is the same key in each of an app's bundles. */
export const HOST = Symbol.for('cmdux.host');

/** What the bridge and the inspector need from an engine. It is no public API, and it brings in no Node code. */
export interface Host {
  state: () => CommandsState;
  dispatch: (action: UnstampedAction) => void;
  reportThrown: (thrown: unknown) => void;
  submit: Intake['submit'];
  submitTasks: Tasks['submit'];
  follow: Journal['follow'];
  /** These two give what may leave the process. A report's context stays behind. */
  exportResult: (result: RunResult<unknown>) => RunResult<unknown>;
  exportReport: (report: TaskReport) => TaskReport;
  nextId: () => string;
}

export function hostOf(engine: object): Host {
  const host = (engine as { [HOST]?: Host } | undefined)?.[HOST];
  if (!host) throw badInput('Pass what createEngine() or createCommandsMiddleware() returned.');
  return host;
}
