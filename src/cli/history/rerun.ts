import { badInput } from '../../../common/errors.js';
import type { Run } from '../../../reducers/runs/run.js';
import { loadLayers, mergeLayers } from '../../config/load-config.js';
import { isList } from '../../history/recorded-list.js';
import { spelledOut } from '../../renderers/text.js';
import { startEngine } from '../engine.js';
import { warn } from '../exit.js';
import { stateOfConfig } from '../plan.js';
import { chooseRecording, terminalOptions, withoutRecording, type RecordFlags } from '../record/terminal-options.js';
import { superviseRun } from '../run.js';
import { describeCommand } from './describe.js';
import { findRecorded } from './find-recorded.js';

export interface RerunFlags extends RecordFlags {
  failed?: boolean;
}

export async function rerun(id: string, flags: RerunFlags): Promise<void> {
  const { found, history } = await findRecorded(id);
  if (!isList(found)) return rerunCommand(found, flags);
  if (flags.record === false) throw badInput('The output of a list is always recorded. --no-history records nothing.');
  return (await import('./rerun-list.js')).rerunList(found, history, flags);
}

async function rerunCommand(run: Run, flags: RerunFlags): Promise<void> {
  if (flags.failed && run.status === 'succeeded')
    return warn(spelledOut(`${describeCommand(run)} succeeded, so nothing is run.`));
  // The recorded words run as they are, but today's holds and policy apply, as they stand where it ran.
  // With `on`, that directory may be another machine's, and the runner is named by the config that is found from here.
  const { on } = run.options;
  const layers = await loadLayers({ cwd: on ? '.' : run.cwd });
  const { mappings, policy, runners } = mergeLayers(layers);
  const mode = chooseRecording(flags, layers);
  const options = withoutRecording(run);
  const { settings } = stateOfConfig({ mappings, tasks: {}, defaults: {}, runners });
  const onTerminal = terminalOptions({ stages: run.stages, options }, mode, settings);
  const engine = startEngine({ mappings, policy, runners }, flags);
  const env = onTerminal.env && { env: { ...options.env, ...onTerminal.env } };
  const handle = engine.history.rerun({ ...run, options: { ...options, ...onTerminal, ...env } });
  warn(spelledOut(`${describeCommand(run)} (${on ? `on ${on}, ` : ''}in ${run.cwd})`));
  await superviseRun(engine, handle, flags);
}
