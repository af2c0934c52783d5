import { badInput } from '../../common/errors.js';
import type { Change, Step } from '../../reducers/history/changes.js';
import { viewPast, type Past } from '../../reducers/history/past.js';
import { Timeline, estimateBytes } from '../../reducers/history/timeline.js';
import type { Run } from '../../reducers/runs/run.js';
import type { CommandsAction } from '../../reducers/state/actions.js';
import { commandsReducer } from '../../reducers/state/reducer.js';
import { initialState } from '../../reducers/state/state.js';
import { getItem } from '../../reducers/state/table.js';
import type { Submit } from '../live/live-runs.js';
import type { ProcessHandle } from '../live/process-handle.js';
import type { StoreLink } from '../store/store-link.js';
import { Exporter } from './exporter.js';
import { Secrets } from './masking/secrets.js';
import type { HistorySettings } from './options.js';

/**
 * The actions of a running engine, and the state after each.
 *
 * @example
 * const before = selectRuns(engine.history.stateAt(engine.history.length - 1));
 */
export interface History extends Past<CommandsAction> {
  /** Begins every id of this engine, and names its recording. */
  readonly id: string;
  /** Runs the recorded words again, in the same directory and with the same options. Takes a record from disk too. */
  rerun(run: string | Run): ProcessHandle;
}

/** Masked history from some step on. */
export interface Following {
  /** The last step that `snapshot` includes. */
  step: number;
  snapshot: Change[];
  /** The steps from there up to now. Later ones go to the listener. */
  steps: Step[];
  stop: () => void;
}

/** Keeps the latest actions in memory. They are replayed through the reducer, which is why replay cannot spawn. */
export class Journal {
  readonly #store: StoreLink;
  readonly #settings: HistorySettings;
  #secrets?: Secrets;
  #timeline = new Timeline<CommandsAction>(commandsReducer, initialState);

  constructor(store: StoreLink, settings: HistorySettings) {
    this.#store = store;
    this.#settings = settings;
    store.react((action, state, before) => {
      // The store may have been preloaded.
      if (this.#timeline.length === 0) this.#timeline = new Timeline<CommandsAction>(commandsReducer, before);
      // The state in a `STORE_SYNCED` shares its records with the checkpoints, so it weighs next to nothing.
      this.#timeline.append(action, state, estimateBytes(action.type === 'STORE_SYNCED' ? action.meta : action));
      this.#timeline.trim(settings.maxSteps, settings.maxBytes);
    });
  }

  get secrets(): Secrets {
    return (this.#secrets ??= new Secrets(this.#settings.secrets));
  }

  view(id: string, submit: Submit): History {
    const past = viewPast(
      () => (this.#store.start(), { timeline: this.#timeline, path: this.#store.path }),
      (action, step) => ({ step, at: action.meta.at, action }),
    );
    const rerun = (given: string | Run): ProcessHandle => {
      const run = typeof given === 'string' ? this.#find(given) : given;
      if (!run?.stages)
        throw badInput(`There is no run ${typeof given === 'string' ? given : 'given'} in this engine's history.`);
      const refusal = explainRerunRefusal(run);
      if (refusal) throw badInput(`Run ${run.id} cannot be run again: ${refusal}`);
      const options = { ...run.options, cwd: run.cwd };
      if (run.heldByPolicy) delete options.hold;
      return submit(run.typed, options, { stages: run.stages, links: { rerunOf: run.id } });
    };
    return Object.assign(past, { id, rerun });
  }

  /** A run that the state has forgotten is still in the step that made it. */
  #find(id: string): Run | undefined {
    const kept = getItem(this.#store.state.runs, id);
    if (kept) return kept;
    const index = this.#timeline
      .entries()
      .findIndex((action) => action.type === 'MAP_AND_RUN' && action.meta.id === id);
    return index < 0 ? undefined : getItem(this.#timeline.stateAt(this.#timeline.first + index + 1).runs, id);
  }

  /** Exports each step from now on, and with `'past'` also those that are still kept. */
  follow(from: 'now' | 'past', listener: (step: Step) => void): Following {
    const exporter = new Exporter(this.secrets);
    const start = from === 'now' ? this.#timeline.length : this.#timeline.first;
    let state = this.#timeline.stateAt(start);
    const snapshot = exporter.snapshot(state);
    const steps = this.#timeline
      .entries(start + 1)
      .map((action, index) =>
        exporter.step(start + index + 1, action, state, (state = commandsReducer(state, action))),
      );
    const stop = this.#store.react((action, after, before) =>
      listener(exporter.step(this.#timeline.length, action, before, after)),
    );
    return { step: start, snapshot, steps, stop };
  }
}

function explainRerunRefusal({ masked, unrecorded, stages, error }: Run): string | undefined {
  if (masked) return 'it held a secret, which was masked when it was recorded. Type the command again.';
  if (unrecorded) return `its ${unrecorded.join(' and ')} could not be recorded. Pass them to a new run.`;
  return stages.length === 0 ? `it never resolved to a command. ${error?.message}` : undefined;
}
