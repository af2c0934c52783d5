import { settingsOfRunners } from '../../middleware/runner/runner-schema.js';
import { initialState, type CommandsState } from '../../reducers/state/state.js';
import type { Config } from '../config/read-config.js';

/** The state that an engine with this config would start from, for planning a run without one. */
export function stateOfConfig({ mappings, defaults, policy, runners }: Config): CommandsState {
  const systemShell = process.platform === 'win32' ? 'cmd.exe' : undefined;
  const names = settingsOfRunners({ remote: false }, runners);
  return { ...initialState, mappings, settings: { ...initialState.settings, ...names, defaults, policy, systemShell } };
}
