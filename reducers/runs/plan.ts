import type { Outcome } from '../../common/errors.js';
import type { Mapping } from '../mapper/mapping.js';
import { holdsWords, resolveCommand, type Command, type Stage } from '../mapper/resolve.js';
import { anchorRun } from '../options/paths.js';
import { mergeOptions, type RunOptions } from '../options/run-options.js';
import { decide } from '../policy/decide.js';
import type { PolicyDecision } from '../policy/policy.js';
import { readShellSource } from '../policy/shell-source.js';
import type { CommandsState } from '../state/state.js';
import type { RunRequest, RunStamp } from './actions.js';
import { checkPlacement, placeRun } from './placement.js';
import { SERVICE_DEFAULTS, withOpenStdin } from './service-options.js';

/** Options that belong to one process. In a pipeline, a mapping sets these for its own stage only. */
const PER_STAGE = new Set(
  'cwd env envFile extendEnv preferLocal localDir argv0 node nodePath nodeOptions okExitCodes'.split(' '),
);

export interface Plan {
  stages: Stage[];
  options: RunOptions;
  policy?: PolicyDecision;
  heldByPolicy?: true;
}

type Circumstances = Omit<RunStamp, 'id'>;

/** Settles what a request will run, with which options, and whether it must wait. The host's paths come out absolute. */
export function planRun(state: CommandsState, request: RunRequest, stamp: Circumstances): Outcome<Plan> {
  if (stamp.error) return { ok: false, error: stamp.error };
  const resolved = stamp.stages
    ? { ok: true as const, stages: stamp.stages, options: request.options ?? {} }
    : resolveRequest(state, request, stamp);
  if (!resolved.ok) return resolved;
  const placed = checkPlacement(state.settings, resolved.options, resolved.stages);
  if (!placed.ok) return placed;
  const { stages } = resolved;
  const options = stamp.links?.service ? withOpenStdin(placed.options, stamp.links.unrecorded) : placed.options;
  const policy = stamp.links?.exempt ? undefined : decide(state.settings, stages, options);
  // Neither shell source nor the words of a rerun go through the mappings, but a mapping's hold still guards them.
  const skipsMappings = stamp.links?.rerunOf !== undefined || stages[0]?.shell !== undefined;
  const isHeld = options.hold || (skipsMappings && !stamp.unaliased && holdsTyped(state.mappings, request.command));
  const heldByPolicy = !isHeld && policy?.decision === 'ask';
  return {
    ok: true,
    stages,
    options: isHeld || heldByPolicy ? { ...options, hold: true } : options,
    ...(policy && { policy }),
    ...(heldByPolicy && { heldByPolicy }),
  };
}

function resolveRequest(
  { mappings, settings }: CommandsState,
  { command, options: own }: RunRequest,
  { cwd, unaliased, links }: Circumstances,
): Outcome<Plan> {
  const defaults = links?.service ? mergeOptions(settings.defaults, SERVICE_DEFAULTS) : settings.defaults;
  const shell = own?.shell ?? defaults.shell;
  // An array is words, and words never become shell code.
  const resolved: Outcome<{ stages: Stage[] }> =
    shell && typeof command === 'string' && command.trim()
      ? { ok: true, stages: [{ argv: [command], shell }] }
      : resolveCommand(unaliased ? [] : mappings, command, { unmapped: unaliased ? 'run' : settings.unmapped });
  if (!resolved.ok) return resolved;
  const placement = placeRun(settings, defaults, resolved.stages, own);
  if (!placement.ok) return placement;

  const { isRemote } = placement;
  const piped = resolved.stages.length > 1;
  const shared = resolved.stages.map(({ run }) => (piped ? pick(run, false) : run));
  const options = anchorRun(mergeOptions(placement.defaults, ...shared, own), cwd, isRemote);
  // The caller cannot turn off a mapping's hold.
  if (shared.some((run) => run?.hold)) options.hold = true;
  const stages = resolved.stages.map(({ run, ...stage }) =>
    piped && run
      ? { ...stage, run: anchorRun(pick(mergeOptions(run, own), true), cwd, isRemote, options.projectDir) }
      : stage,
  );
  return { ok: true, stages, options };
}

/** Whether the mappings hold any command in a line, as a shell would read it. Its bare words count too, in case it cannot be parsed. */
function holdsTyped(mappings: readonly Mapping[], typed: Command): boolean {
  if (mappings.length === 0) return false;
  if (typeof typed !== 'string') return holdsWords(mappings, typed);
  const { commands } = readShellSource(typed, 'sh');
  const lines = [...commands.map(({ words }) => words.map(({ text }) => text)), typed.trim().split(/\s+/)];
  return lines.some((words) => holdsWords(mappings, words));
}

function pick(options: RunOptions | undefined, perStage: boolean): RunOptions {
  return Object.fromEntries(Object.entries(options ?? {}).filter(([name]) => PER_STAGE.has(name) === perStage));
}
