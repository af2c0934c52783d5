import { initialState, type CommandsState } from '../../reducers/state/state.js';
import type { Config } from '../config/read-config.js';

/** The state that an engine with this config would start from, for planning a run without one. */
export function stateOfConfig({ mappings, defaults, policy }: Config): CommandsState {
  const systemShell = process.platform === 'win32' ? 'cmd.exe' : undefined;
  return { ...initialState, mappings, settings: { ...initialState.settings, defaults, policy, systemShell } };
}
