import { createReducer, freeze } from '@reduxjs/toolkit';
import { undrafted } from '../state/immer.js';
import { initialState, type CommandsState } from '../state/state.js';
import { mapCommand, setMappings, type MapCommandAction, type SetMappingsAction } from './actions.js';
import { checkMappings } from './mapping.js';
import { previewOf, type Preview } from './preview.js';

export const mapperReducer = createReducer(initialState, (builder) =>
  builder.addCase(mapCommand, previewCommand).addCase(setMappings, replaceMappings),
);

function previewCommand(state: CommandsState, { payload: { command, error } }: MapCommandAction): void {
  // The resolver indexes mappings by their identity, which a draft would hide.
  const preview: Preview = error ? { typed: command, ok: false, error } : previewOf(undrafted(state), command);
  state.preview = freeze(preview, true);
}

function replaceMappings(state: CommandsState, { payload, error }: SetMappingsAction): void {
  const checked = error ? { ok: false as const, error } : checkMappings(payload);
  state.mappingsError = checked.ok ? null : checked.error;
  if (checked.ok) state.mappings = freeze(checked.mappings, true);
}
