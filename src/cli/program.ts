import { Command, Option } from 'commander';
import type { Layer } from '../config/load-config.js';
import { VERSION } from '../home/version.js';
import { routeArguments } from './built-ins.js';
import { addConfigCommands } from './config/commands.js';
import { reportThrown } from './exit.js';
import { CONFIG, JSON_OUTPUT, NO_HISTORY, NO_RECORD, RECORD, YES } from './flags.js';
import { addHistoryCommands } from './history/commands.js';
import { addImportCommands } from './import/commands.js';
import type { MapFlags } from './map.js';
import { addPackCommands } from './packs/commands.js';
import type { RunFlags } from './run.js';
import { addShellCommands } from './shell/commands.js';
import type { TasksFlags } from './tasks/tasks.js';
import { addWorkerCommand } from './worker/commands.js';

const EXAMPLES = `
Examples:
  cmdux init                 start a cmdux.json here
  cmdux g s                  short for \`cmdux run g s\`
  cmdux tasks test -- a.js   run a task list, with arguments
  cmdux map --explain g s    see what that would run, and why
  cmdux history -s failed    see what went wrong lately`;

/** The words as they were typed, and the config if it has been read. Reading a code config twice would run it twice. */
interface Invocation {
  args: string[];
  layers?: Layer[];
}

export async function main(args: string[]): Promise<void> {
  const program = createCli({ args });
  await routeArguments(args, program)
    .then((routed) => program.parseAsync(routed, { from: 'user' }))
    .catch(reportThrown);
}

/** Each command loads its own code, so that `cmdux map` never waits for execa or the toolkit. */
export function createCli(invocation: Invocation = { args: [] }): Command {
  const program = new Command('cmdux')
    .description('Runs commands by their aliases, and keeps a history of them.')
    .usage('<alias> [words...]\n       cmdux <command> [options]')
    .version(VERSION)
    .option('--builtin', 'run the built-in command that follows, even if an alias has its name')
    .enablePositionalOptions()
    .addHelpText('after', EXAMPLES)
    // Bad usage exits 2, as other bad input does, so that 1 means that something ran and failed.
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2));

  addRunningCommands(program.commandsGroup('Running:'), invocation);
  addWorkerCommand(program);
  addConfigCommands(program.commandsGroup('Config:'));
  addImportCommands(program);
  addHistoryCommands(program.commandsGroup('History:'));
  addPackCommands(program.commandsGroup('Packs:'));
  addShellCommands(program.commandsGroup('Your shell:'));
  return program.commandsGroup('Help:').helpCommand(true);
}

function addRunningCommands(program: Command, { args, layers }: Invocation): void {
  const runAsList = (loaded: Layer[]): Promise<unknown> =>
    createCli({ args, layers: loaded }).parseAsync(['tasks', ...args], { from: 'user' });
  const takingWords = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .argument('<words...>', 'an alias or a program, and its arguments. Options go before these')
      .option(...CONFIG)
      .passThroughOptions();

  takingWords('run', 'run a command on this terminal, and exit with its code')
    .option(...YES)
    .option(...RECORD)
    .option(...NO_RECORD)
    .option(...NO_HISTORY)
    .addOption(
      new Option('--trusted', 'leave out a project that is not trusted, as a bare alias does').conflicts('config'),
    )
    .action(async (words: string[], flags: RunFlags) => {
      const builtIns = program.commands.map((each) => each.name()).filter((name) => !name.startsWith('__'));
      const isBare = args[0] !== 'run' && args[0] !== '--builtin';
      return (await import('./run.js')).run(words, flags, builtIns, isBare ? runAsList : undefined);
    });
  takingWords('map', 'print the command that the words resolve to')
    .option('--explain', 'show which rule gave which word')
    .option(...JSON_OUTPUT)
    .action(async (words: string[], flags: MapFlags) => (await import('./map.js')).map(words, flags));
  program
    .command('tasks')
    .description('run task lists from the config file, or name the lists')
    .usage('[options] [names...] [-- args...]')
    .argument('[names...]', 'the lists to run, in turn. Words after -- are their arguments')
    .option(...CONFIG)
    .option('--dry-run', 'print the plan with its resolved commands, and run nothing')
    .option(...YES)
    .addOption(
      new Option('--renderer <name>', "how to show progress, in place of the list's own choice").choices([
        'default',
        'verbose',
        'silent',
      ]),
    )
    .option(...NO_HISTORY)
    .option('--json', 'print the report as JSON, and the progress on stderr')
    .action(async (operands: string[], flags: TasksFlags) => {
      // Commander drops the `--`, and gives the words on both sides of it as one array.
      const words = args.includes('--') ? args.slice(args.indexOf('--') + 1) : [];
      const names = operands.slice(0, operands.length - words.length);
      return (await import('./tasks/tasks.js')).tasks(names, words, flags, layers);
    });
}
