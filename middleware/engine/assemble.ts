import type { Middleware } from '@reduxjs/toolkit';
import { previewOf } from '../../reducers/mapper/reducer.js';
import { hasOurType, type CommandsAction, type UnstampedAction } from '../../reducers/state/actions.js';
import { getItem } from '../../reducers/state/table.js';
import { ActionBuffer } from '../buffer/action-buffer.js';
import { Exec } from '../exec/exec.js';
import { Recorder } from '../history/disk/recorder.js';
import { exportResult } from '../history/export-result.js';
import { Journal } from '../history/journal.js';
import { createIds } from '../live/ids.js';
import { Intake } from '../intake/intake.js';
import { Requirements } from '../requirements/requirements.js';
import { StoreLink } from '../store/store-link.js';
import { Tasks, type Renderers } from '../tasks/tasks.js';
import type { Commands, CommandsDispatch } from './commands.js';
import { INTERNALS, type EngineInternals } from './internals.js';
import { checkOptions, type EngineOptions } from './options.js';

/** Each action of ours goes through intake, the buffer, and the live state, where exec and tasks react to it. */
export function assembleCommands(
  options: EngineOptions,
  renderers: Renderers,
): Commands & { middleware: Middleware<CommandsDispatch> } {
  const { settings, mappings, listeners, concurrency, startBuffered, runner, named, history, onError } =
    checkOptions(options);
  const ids = createIds();
  const store = new StoreLink(
    { type: 'ENGINE_STARTED', payload: { settings, mappings, buffering: startBuffered } },
    onError,
  );
  const buffer = new ActionBuffer<CommandsAction>(
    { startBuffered, bufferedActionTypes: ['EXEC_REQUEST', 'TASK_APPROVED'] },
    (action) => store.commit(action),
    ({ type, meta }) => (type === 'EXEC_REQUEST' ? exec : tasks).discard((meta as { id: string }).id),
  );
  const unhold = (id: string): void => buffer.forget(id);
  const submit: Intake['submit'] = (...request) => intake.submit(...request);
  const exec: Exec = new Exec({
    store,
    runner,
    concurrency,
    unhold,
    checkRequirements: (run) => requirements.check(run),
  });
  const tasks: Tasks = new Tasks({ store, ids, named, renderers, submit, unhold, freeSlot: (id) => exec.freeSlot(id) });
  const intake = new Intake({ store, exec, tasks, ids, listeners, isHolding: () => buffer.isHolding });
  const requirements = new Requirements(store, submit);
  // History comes first, so that a run is on disk before exec hears of it.
  const journal = new Journal(store, history);
  const recorder =
    history.dir === undefined
      ? undefined
      : new Recorder(history.dir, ids.prefix, history, (failure) => store.report(failure));
  if (recorder) journal.follow('now', (step) => recorder.record(step));
  store.react((action, state) => exec.react(action, state));
  store.react((action, state, before) => tasks.react(action, state, before));

  const handle = (action: UnstampedAction): unknown => {
    const { stamped, handle } = intake.stamp(action);
    buffer.dispatch(stamped);
    return handle ?? action;
  };

  const internals: EngineInternals = {
    state: () => store.state,
    dispatch: (action) => store.dispatch(action),
    reportThrown: (thrown) => store.reportThrown(thrown),
    submit,
    submitTasks: (...request) => tasks.submit(...request),
    follow: (...request) => journal.follow(...request),
    exportResult(result) {
      const run = getItem(store.state.runs, result.id);
      if (run) journal.secrets.learnFrom(run);
      return exportResult(result, journal.secrets);
    },
    exportReport: (report) => journal.secrets.mask({ ...report, context: {} }),
    nextId: ids.next,
  };

  return {
    ...{ [INTERNALS]: internals },
    middleware: (api) => (next) => {
      store.connect({ api, next, handle });
      return (action) => {
        store.start();
        return hasOurType(action) ? store.receive(action as UnstampedAction) : next(action);
      };
    },
    run: ((command, runOptions) => intake.submit(command, runOptions)) as Commands['run'],
    runTasks: ((list, listOptions) => tasks.submit(list, listOptions)) as Commands['runTasks'],
    map: (command) => previewOf(store.state, command),
    require: (requirement) => requirements.require(requirement),
    history: journal.view(ids.prefix, submit),
    async close({ force = false } = {}) {
      await exec.close(force, tasks.close(force));
      await recorder?.close();
    },
  };
}
