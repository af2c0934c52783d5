import { checkMappings } from '../../../reducers/mapper/mapping.js';
import { mapAndRun } from '../../../reducers/runs/actions.js';
import { badInput, CmduxError } from '../../../common/errors.js';
import { importGitAliases } from '../../import/git/import-git.js';
import { mappingsIn } from '../../import/write/add-to-config.js';
import { startEngine } from '../engine.js';
import { warn } from '../exit.js';
import { deliver, report, targetOf, type ImportFlags } from './deliver.js';

export interface GitFlags extends ImportFlags {
  alias?: string;
}

export async function importGit(flags: GitFlags): Promise<void> {
  const target = targetOf(flags);
  const present = target ? await mappingsIn(target) : [];
  const alias = flags.alias ?? present.find(({ command }) => command === 'git')?.alias ?? 'g';
  if (!checkMappings({ command: 'git', alias }).ok) throw badInput('--alias must be one word.');
  if (present.some((mapping) => mapping.alias === alias && mapping.command !== 'git')) {
    throw badInput(`"${alias}" stands for something else in ${target}. Choose another name with --alias.`);
  }

  const [config, commands] = await askGit(['config', '--null', '--list'], ['--list-cmds=main,others']);
  const { mappings, notes } = importGitAliases(config!, new Set(commands!.split(/\r?\n/)));
  report(notes, 'git');
  if (mappings.length === 0) warn('git has no alias to import.');
  await deliver(mappings.length > 0 ? [{ command: 'git', alias, mappings }] : [], target);
}

/** Runs git without recording history, since a git config may hold tokens. */
async function askGit(...questions: string[][]): Promise<string[]> {
  const engine = startEngine({}, { history: false });
  const results = await Promise.all(questions.map((words) => engine.dispatch(mapAndRun(['git', ...words]))));
  await engine.close();
  return results.map(({ error, stdout, stderr }) => {
    if (error) throw new CmduxError({ ...error, message: stderr ? `git failed: ${stderr}` : error.message });
    return stdout;
  });
}
