import type { Outcome } from '../../common/errors.js';
import type { CommandsState } from '../state/state.js';
import { formatStages } from './quote.js';
import { resolveCommand, type Command, type Stage } from './resolve.js';

/** What would run for `typed`. `command` is the stages as one line of text. */
export type Preview = { typed: Command } & Outcome<{ command: string; stages: Stage[]; hold: boolean }>;

export function previewOf({ mappings, settings }: CommandsState, typed: Command): Preview {
  const resolved = resolveCommand(mappings, typed, { unmapped: settings.unmapped });
  if (!resolved.ok) return { typed, ...resolved };
  const hold = settings.defaults.hold === true || resolved.stages.some(({ run }) => run?.hold);
  return { typed, ...resolved, command: formatStages(resolved.stages), hold };
}
