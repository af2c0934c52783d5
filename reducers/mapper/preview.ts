import type { Outcome } from '../../common/errors.js';
import type { RunOptions } from '../options/run-options.js';
import type { PolicyDecision } from '../policy/policy.js';
import { planRun } from '../runs/plan.js';
import type { CommandsState } from '../state/state.js';
import { formatStages } from './quote.js';
import { resolveCommand, type Command, type Stage } from './resolve.js';

/** What would run for `typed`. `command` is the stages as one line of text. */
export type Preview = { typed: Command } & Outcome<{
  command: string;
  stages: Stage[];
  hold: boolean;
  /** The runner's name, unless it is the engine's own. */
  on?: string;
  policy?: PolicyDecision;
}>;

/** `options` are those that the request would have. */
export function previewOf(state: CommandsState, typed: Command, options?: RunOptions): Preview {
  const plan = planRun(state, { command: typed, options }, { cwd: '/' });
  if (!plan.ok) return { typed, ...plan };
  // A plan has merged the options of its mappings, and a preview shows them on each stage.
  const resolved = plan.stages[0]?.shell ? plan : resolveCommand(state.mappings, typed);
  const stages = resolved.ok ? resolved.stages : plan.stages;
  const { policy } = plan;
  const { on } = plan.options;
  return {
    typed,
    ok: true,
    stages,
    command: formatStages(stages),
    hold: plan.options.hold === true,
    ...(on && { on }),
    ...(policy && { policy }),
  };
}
