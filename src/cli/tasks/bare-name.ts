import { describeProcess } from '../../../middleware/exec/job.js';
import { isBuiltIn } from '../../../middleware/runner/local/cmd-source.js';
import { findProgram } from '../../../middleware/runner/local/find-program.js';
import { isWindows } from '../../../middleware/runner/tree/windows.js';
import { quoteWord } from '../../../reducers/mapper/quote.js';
import type { Config } from '../../config/read-config.js';
import { warn } from '../exit.js';

/** Whether `cmdux <name>` means a task list. An alias or a program of that name wins, and a terminal is told so. */
export function meansList(name: string, { tasks, mappings, defaults }: Config): boolean {
  if (!Object.hasOwn(tasks, name)) return false;
  const isAlias = mappings.some(({ alias }) => alias.normalize() === name.normalize());
  if (!isAlias && !(isWindows && isBuiltIn(name)) && !findProgram(name, describeProcess(defaults, false))) return true;
  const winner = isAlias ? 'alias' : 'program';
  if (process.stderr.isTTY)
    warn(`Running the ${winner} "${name}". For the task list, use \`cmdux tasks ${quoteWord(name)}\`.`);
  return false;
}
