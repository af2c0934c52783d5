import type { Run } from '../../reducers/runs/run.js';
import type { LiveValues } from '../live/live-options.js';
import type { JobStage } from '../runner/runner.js';
import type { Routes } from './stdio.js';

/** `2>&1`, `>&2` and `||` leave the output where it is shown. */
const KEEPS_OUTPUT = />&[12]|\|\|/g;
const TAKES_OUTPUT = /[|>`]|[$<]\(/;

/**
 * Asks a run's last stage for colour, if its output is only shown. The variable is no option of the run, so a policy
 * does not judge it and a rerun does not inherit it.
 */
export function forceColor(stages: JobStage[], run: Run, live: LiveValues, routes: Routes): JobStage[] {
  const last = stages.at(-1)!;
  const isOnlyShown =
    !run.options.json &&
    !live.stdout &&
    !live.stderr &&
    routes.stdout.job === 'pipe' &&
    [...routes.stdout.targets, ...routes.stderr.targets].every((target) => typeof target === 'string') &&
    !(last.shell && TAKES_OUTPUT.test(last.argv[0]!.replace(KEEPS_OUTPUT, '')));
  const hasChosen = !last.extendEnv || 'NO_COLOR' in last.env || 'FORCE_COLOR' in last.env;
  if (!isOnlyShown || hasChosen) return stages;
  return stages.with(-1, { ...last, env: { ...last.env, FORCE_COLOR: process.env.FORCE_COLOR ?? '1' } });
}
