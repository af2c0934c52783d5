import * as v from 'valibot';
import { badInput, CmduxError } from '../../common/errors.js';
import { fields, isRecord, parseOrThrow } from '../../common/validation/check.js';
import { checkMappings, type Mapping } from '../../reducers/mapper/mapping.js';
import { countSchema, type RunOptions } from '../../reducers/options/run-options.js';
import { checkPolicy, type Policies } from '../../reducers/policy/policy.js';
import { checkPlacement } from '../../reducers/runs/placement.js';
import { initialState, type Settings } from '../../reducers/state/state.js';
import { historySchema, type HistoryOptions, type HistorySettings } from '../history/options.js';
import { unrecordedIn } from '../live/check-request.js';
import type { Listeners, LiveValues } from '../live/live-options.js';
import { splitOptions } from '../live/split-options.js';
import { localRunner } from '../runner/local/local-runner.js';
import { NamedRunners } from '../runner/named-runners.js';
import { runnerSchema, runnersSchema, type RunnerTable } from '../runner/runner-schema.js';
import type { Runner } from '../runner/runner.js';
import { isWindows } from '../runner/tree/windows.js';
import type { TaskDefinition, TaskListInput } from '../tasks/definition.js';
import { checkNamedLists } from '../tasks/prepare-list.js';

/**
 * The options of `createEngine` and `createCommandsMiddleware`.
 *
 * @example
 * createEngine({ mappings, concurrency: 4, unmapped: 'refuse', defaults: { timeout: 60_000 } });
 */
export interface EngineOptions {
  mappings?: Mapping | readonly Mapping[];
  /** How many commands may run at once. The default is 64. */
  concurrency?: number;
  /** Holds every request until the first release. */
  startBuffered?: boolean;
  /** What becomes of a command that starts with no alias. The default is `'run'`. */
  unmapped?: 'run' | 'refuse';
  /** Options for every run, under those of its mapping and its own. */
  defaults?: Omit<RunOptions, 'prefix'> & Listeners;
  /** Which commands run, which wait for approval, and which are refused. */
  policy?: Policies;
  /** What spawns. The default is `localRunner()`. */
  runner?: Runner;
  /** Further runners, which a run chooses by name with `on`. `{ via }` is short for `remoteRunner({ via })`. */
  runners?: RunnerTable;
  /** Limits, secrets, and a directory to record to. History is always kept in memory. */
  history?: HistoryOptions;
  /** Task lists by name. A string runs as an npm script does. */
  tasks?: Record<string, TaskListInput | string>;
  /** How many finished runs the state keeps. The default is 1,000. */
  keepFinished?: number;
  /** Hears of faults that belong to no run. They are also in `selectProblems`. */
  onError?: (error: CmduxError) => void;
}

export interface CheckedOptions extends Pick<EngineOptions, 'onError'> {
  settings: Settings;
  mappings: Mapping[];
  listeners: LiveValues;
  concurrency: number;
  startBuffered: boolean;
  runners: NamedRunners;
  history: HistorySettings;
  named: Map<string, TaskDefinition>;
}

const atLeastOne = v.pipe(countSchema, v.minValue(1));

const schema = fields({
  mappings: v.optional(v.unknown(), []),
  concurrency: v.optional(v.union([v.literal(Infinity), atLeastOne]), 64),
  startBuffered: v.optional(v.boolean(), false),
  unmapped: v.optional(v.picklist(['run', 'refuse']), initialState.settings.unmapped),
  defaults: v.optional(v.unknown(), {}),
  policy: v.optional(v.unknown()),
  runner: v.optional(runnerSchema, () => localRunner()),
  runners: v.optional(runnersSchema, {}),
  tasks: v.optional(v.custom<Record<string, unknown>>(isRecord, 'must be an object of lists by name'), {}),
  history: v.optional(historySchema, {}),
  keepFinished: v.optional(atLeastOne, initialState.settings.keepFinished),
  onError: v.optional(v.function()),
});

/** Throws for a bad option: that is the programmer's to fix before anything runs. */
export function checkOptions(options: EngineOptions): CheckedOptions {
  const { unmapped, keepFinished, defaults, policy, mappings, tasks, runner, ...rest } = parseOrThrow(
    schema,
    options,
    'options',
  );
  const table = checkMappings(mappings);
  if (!table.ok) throw new CmduxError(table.error);
  const { plain, live } = splitOptions(defaults, 'defaults');
  const [stream] = unrecordedIn(live);
  if (stream) throw badInput(`defaults.${stream} must be plain data. Pass streams and transforms to each run.`);
  const runners = new NamedRunners(runner, rest.runners);
  const placed = checkPlacement({ ...initialState.settings, ...runners.settings }, { on: plain.on });
  if (!placed.ok) throw new CmduxError(placed.error);
  return {
    ...rest,
    runners,
    named: checkNamedLists(tasks, 'live'),
    mappings: table.mappings,
    listeners: live,
    settings: {
      unmapped,
      keepFinished,
      defaults: plain,
      ...runners.settings,
      ...(policy !== undefined && { policy: checkPolicy(policy) }),
      ...(isWindows && { systemShell: 'cmd.exe' }),
    },
  };
}
