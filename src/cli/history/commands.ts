import { Option, type Command } from 'commander';
import { JSON_OUTPUT, NO_HISTORY, NO_RECORD, RECORD, YES } from '../flags.js';
import type { JsonFlag } from '../print.js';
import type { InspectFlags } from './inspect.js';
import type { HistoryFlags } from './list-runs.js';
import type { RerunFlags } from './rerun.js';

const ID = ['<id>', 'an id from `cmdux history`, or "last"'] as const;

export function addHistoryCommands(program: Command): void {
  program
    .command('history')
    .description('list the latest recorded runs and task lists')
    .argument('[text...]', 'only those with this text in their command, name or directory')
    .option('-s, --status <statuses>', 'only those with one of these statuses, such as failed,interrupted')
    .option('--since <when>', 'only those since an age such as 2h, or a date')
    .option('--until <when>', 'only those until then')
    .option('--runs', 'only runs, with those of task lists')
    .addOption(new Option('--lists', 'only task lists').conflicts('runs'))
    .option('-n, --limit <count>', 'how many', '50')
    .option(...JSON_OUTPUT)
    .action(async (words: string[], flags: HistoryFlags) => (await import('./list-runs.js')).listRuns(words, flags));
  program
    .command('show')
    .description('show a recorded run or task list, and its output')
    .argument(...ID)
    .option(...JSON_OUTPUT)
    .action(async (id: string, flags: JsonFlag) => (await import('./show.js')).show(id, flags));
  program
    .command('rerun')
    .description('run a recorded command or task list again, in the same directory')
    .argument(...ID)
    .option('--failed', 'repeat only what did not succeed, with the services that it needs')
    .option(...YES)
    .option(...RECORD)
    .option(...NO_RECORD)
    .option(...NO_HISTORY)
    .action(async (id: string, flags: RerunFlags) => (await import('./rerun.js')).rerun(id, flags));
  program
    .command('inspect')
    .description('travel through recordings in a browser')
    .argument('[path]', "a directory of recordings, or one; the default is cmdux's own")
    .option('-p, --port <port>', 'the port; the default is any that is free')
    .action(async (path: string | undefined, flags: InspectFlags) =>
      (await import('./inspect.js')).inspect(path, flags),
    );
}
