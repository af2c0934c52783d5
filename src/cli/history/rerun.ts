import { loadConfig } from '../../config/load-config.js';
import { spelledOut } from '../../renderers/text.js';
import { startEngine, type EngineFlags } from '../engine.js';
import { warn } from '../exit.js';
import { onTerminal, superviseRun } from '../run.js';
import { describeCommand } from './describe.js';
import { findRun } from './find-run.js';

export async function rerun(id: string, flags: EngineFlags): Promise<void> {
  const { run } = await findRun(id);
  // The recorded words run as they are, but today's holds and policy apply, as they stand where it ran.
  const { mappings, policy } = await loadConfig({ cwd: run.cwd });
  const engine = startEngine({ mappings, policy }, flags);
  const handle = engine.history.rerun({ ...run, options: { ...run.options, ...onTerminal(run.options) } });
  warn(spelledOut(`${describeCommand(run)} (in ${run.cwd})`));
  await superviseRun(engine, handle, flags);
}
