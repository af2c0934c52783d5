import { spelledOut } from '../../renderers/text.js';
import { startEngine, type EngineFlags } from '../engine.js';
import { warn } from '../exit.js';
import { superviseRun, onTerminal } from '../run.js';
import { describeCommand } from './describe.js';
import { findRun } from './find-run.js';

export async function rerun(id: string, flags: EngineFlags): Promise<void> {
  const { run } = await findRun(id);
  const engine = startEngine({}, flags);
  const handle = engine.history.rerun({ ...run, options: { ...run.options, ...onTerminal(run.options) } });
  warn(spelledOut(`${describeCommand(run)} (in ${run.cwd})`));
  await superviseRun(engine, handle, flags);
}
