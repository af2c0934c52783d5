import { resolveCommand, type Stage } from '../mapper/resolve.js';
import { anchorPaths, joinPath } from '../options/paths.js';
import { mergeOptions, type RunOptions } from '../options/run-options.js';
import type { CommandsState } from '../state/state.js';
import type { Outcome } from '../../common/errors.js';
import type { RunRequest, RunStamp } from './actions.js';

/** Options that belong to one process. In a pipeline, a mapping sets these for its own stage only. */
const PER_STAGE = new Set(
  'cwd env extendEnv preferLocal localDir argv0 node nodePath nodeOptions okExitCodes'.split(' '),
);

/** Settles what a request will run, and with which options. Every path in the plan is absolute. */
export function planRun(
  { mappings, settings }: CommandsState,
  { command, options: own }: RunRequest,
  { cwd, unaliased, error, stages: given }: Omit<RunStamp, 'id'>,
): Outcome<{ stages: Stage[]; options: RunOptions }> {
  if (error) return { ok: false, error };
  if (given) return { ok: true, stages: given, options: own ?? {} };
  const anchor = (options: RunOptions): RunOptions => anchorPaths(options, (path) => joinPath(cwd, path));
  const shell = own?.shell ?? settings.defaults.shell;
  // An array is words, and words never become shell code.
  if (shell && typeof command === 'string' && command.trim()) {
    return { ok: true, stages: [{ argv: [command], shell }], options: anchor(mergeOptions(settings.defaults, own)) };
  }

  const resolved = unaliased
    ? resolveCommand([], command)
    : resolveCommand(mappings, command, { unmapped: settings.unmapped });
  if (!resolved.ok) return resolved;
  const piped = resolved.stages.length > 1;
  const shared = resolved.stages.map(({ run }) => (piped ? pick(run, false) : run));
  const options = anchor(mergeOptions(settings.defaults, ...shared, own));
  // The caller cannot turn off a mapping's hold.
  if (shared.some((run) => run?.hold)) options.hold = true;
  const stages = resolved.stages.map(({ run, ...stage }) =>
    piped && run ? { ...stage, run: anchor(pick(mergeOptions(run, own), true)) } : stage,
  );
  return { ok: true, stages, options };
}

function pick(options: RunOptions | undefined, perStage: boolean): RunOptions {
  return Object.fromEntries(Object.entries(options ?? {}).filter(([name]) => PER_STAGE.has(name) === perStage));
}
