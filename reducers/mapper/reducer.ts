import { freeze } from '../state/freeze.js';
import type { CommandsState } from '../state/state.js';
import type { MapCommandAction, Preview, SetMappingsAction } from './actions.js';
import { checkMappings } from './mapping.js';
import { formatStages } from './quote.js';
import { resolveCommand, type Command } from './resolve.js';

export function previewCommand(state: CommandsState, { command, error }: MapCommandAction['payload']): CommandsState {
  const preview: Preview = error ? { typed: command, ok: false, error } : previewOf(state, command);
  return { ...state, preview: freeze(preview) };
}

export function previewOf({ mappings, settings }: CommandsState, typed: Command): Preview {
  const resolved = resolveCommand(mappings, typed, { unmapped: settings.unmapped });
  if (!resolved.ok) return { typed, ...resolved };
  const hold = settings.defaults.hold === true || resolved.stages.some(({ run }) => run?.hold);
  return { typed, ...resolved, command: formatStages(resolved.stages), hold };
}

export function replaceMappings(state: CommandsState, { payload, error }: SetMappingsAction): CommandsState {
  const checked = error ? { ok: false as const, error } : checkMappings(payload);
  if (!checked.ok) return { ...state, mappingsError: checked.error };
  return { ...state, mappings: freeze(checked.mappings), mappingsError: null };
}
