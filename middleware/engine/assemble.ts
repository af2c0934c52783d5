import type { Middleware } from '@reduxjs/toolkit';
import { engineStarted } from '../../reducers/engine/actions.js';
import { previewOf } from '../../reducers/mapper/preview.js';
import { commandsReducer } from '../../reducers/state/reducer.js';
import { getItem } from '../../reducers/state/table.js';
import { createRequestBuffer } from '../buffer/request-buffer.js';
import { Exec } from '../exec/exec.js';
import { Recorder } from '../history/disk/recorder.js';
import { exportOutput } from '../history/export-output.js';
import { exportResult } from '../history/export-result.js';
import { Journal } from '../history/journal.js';
import { learnFromList } from '../history/masking/list-secrets.js';
import { createIntake } from '../intake/intake.js';
import { createIds } from '../live/ids.js';
import { LiveRuns } from '../live/live-runs.js';
import { Requirements } from '../requirements/requirements.js';
import { withExitHook } from '../runner/tree/host-exit.js';
import { StoreLink } from '../store/store-link.js';
import { Tasks, type Renderers } from '../tasks/tasks.js';
import type { Commands, CommandsDispatch } from './commands.js';
import { INTERNALS, type EngineInternals } from './internals.js';
import { checkOptions, type EngineOptions } from './options.js';

/** Builds the engine from the bottom up. An action goes through it the other way: intake, the buffer, the store. */
export function assembleCommands(
  options: EngineOptions,
  renderers: Renderers,
  reducer = commandsReducer,
): Commands & { middleware: Middleware<CommandsDispatch> } {
  const { settings, mappings, listeners, concurrency, startBuffered, runners, named, history, onError } =
    checkOptions(options);
  const ids = createIds();
  const opening = engineStarted({ settings, mappings, buffering: startBuffered });
  const store = new StoreLink({ engineId: ids.prefix, reducer, opening, onError });
  const runs = new LiveRuns(store, ids, listeners);
  const { submit } = runs;

  // Parts react in the order that they are made. History is first, so that a run is on disk before exec hears of it.
  const journal = new Journal(store, history);
  const recorder =
    history.dir === undefined
      ? undefined
      : new Recorder(history.dir, ids.prefix, history, (failure) => store.report(failure));
  if (recorder) journal.follow('now', (step) => recorder.record(step));

  const requirements = new Requirements(store, submit, runners);
  const exec = new Exec({ store, runs, runners, concurrency, checkRequirements: (run) => requirements.check(run) });
  const tasks = new Tasks({
    store,
    ids,
    named,
    renderers,
    submit,
    freeSlot: (id) => exec.freeSlot(id),
    learnSecrets: (list) => learnFromList(journal.secrets, list),
  });
  const onDiscard = (id: string): void => (runs.get(id) ? exec : tasks).discard(id);
  const buffer = createRequestBuffer(store, { startBuffered, onDiscard });
  const intake = createIntake({ store, runs, tasks, buffer });

  const internals: EngineInternals = {
    state: () => store.state,
    dispatch: (action) => store.dispatch(action),
    reportThrown: (thrown) => store.reportThrown(thrown),
    submit,
    submitTasks: (...request) => tasks.submit(...request),
    attach: (id) => runs.attach(id),
    exportOutput: (id) => exportOutput(runs.find(id), journal.secrets),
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
    middleware: (api) => (next) => store.connect(api, next, intake),
    run: ((command, runOptions) => submit(command, runOptions)) as Commands['run'],
    runTasks: ((list, listOptions) => tasks.submit(list, listOptions)) as Commands['runTasks'],
    attach: (id) => runs.attach(id),
    map: (command) => previewOf(store.state, command),
    require: (requirement) => requirements.require(requirement),
    history: journal.view(ids.prefix, submit),
    close: ({ force = false } = {}) =>
      withExitHook(async () => {
        await exec.close(force, tasks.close(force));
        await recorder?.close();
      }),
  };
}
