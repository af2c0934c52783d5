import { Command, Option } from 'commander';
import { complain } from './exit.js';
import type { HistoryFlags } from './history/list-runs.js';
import type { MapFlags } from './map.js';
import type { JsonFlag } from './print.js';
import type { RunFlags } from './run.js';
import type { TasksFlags } from './tasks/tasks.js';

/** Each command loads its own code, so that `cmdux map` never waits for execa or the toolkit. */
export async function main(args: string[]): Promise<void> {
  const program = new Command('cmdux').description('Runs commands by their aliases.').enablePositionalOptions();
  // Bad usage exits 2, as other bad input does, so that 1 means that something ran and failed.
  program.exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2));
  const takingWords = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .argument('<words...>', 'an alias or a program, and its arguments')
      .option('-c, --config <file>', 'the config file')
      .passThroughOptions();

  takingWords('map', 'print the command that the words resolve to').action(async (words: string[], flags: MapFlags) =>
    (await import('./map.js')).map(words, flags),
  );
  takingWords('run', 'run a command on this terminal, and exit with its code')
    .option('-y, --yes', 'approve a command that has `hold: true`')
    .option('--no-history', 'record nothing')
    .action(async (words: string[], flags: RunFlags) => (await import('./run.js')).run(words, flags));
  program
    .command('tasks')
    .description('run a task list from the config file, or name the lists')
    .argument('[name]', 'the list to run')
    .option('-c, --config <file>', 'the config file')
    .option('--dry-run', 'print the plan with its resolved commands, and run nothing')
    .option('-y, --yes', 'approve everything that has `hold: true`')
    .addOption(
      new Option('--renderer <name>', 'how to show progress')
        .choices(['default', 'verbose', 'silent'])
        .default('default'),
    )
    .option('--no-history', 'record nothing')
    .option('--json', 'print the report as JSON, and the progress on stderr')
    .action(async (name: string | undefined, flags: TasksFlags) =>
      (await import('./tasks/tasks.js')).tasks(name, flags),
    );

  program
    .command('history')
    .description('list the latest recorded runs')
    .argument('[text...]', 'only those with this text in their command or directory')
    .option('-s, --status <statuses>', 'only those with one of these statuses, such as failed,interrupted')
    .option('--since <when>', 'only those since an age such as 2h, or a date')
    .option('--until <when>', 'only those until then')
    .option('-n, --limit <count>', 'how many', '50')
    .option('--json', 'print JSON')
    .action(async (words: string[], flags: HistoryFlags) =>
      (await import('./history/list-runs.js')).listRuns(words, flags),
    );
  program
    .command('show')
    .description('show a recorded run and its output')
    .argument('<id>', 'an id from `cmdux history`, or "last"')
    .option('--json', 'print JSON')
    .action(async (id: string, flags: JsonFlag) => (await import('./history/show.js')).show(id, flags));
  program
    .command('rerun')
    .description('run a recorded command again, in the same directory')
    .argument('<id>', 'an id from `cmdux history`, or "last"')
    .option('-y, --yes', 'approve a command that has `hold: true`')
    .option('--no-history', 'record nothing')
    .action(async (id: string, flags: RunFlags) => (await import('./history/rerun.js')).rerun(id, flags));

  await program.parseAsync(args, { from: 'user' }).catch(complain);
}
