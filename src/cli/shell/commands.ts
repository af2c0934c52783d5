import { Argument, Option, type Command } from 'commander';
import { JSON_OUTPUT } from '../flags.js';
import type { TrustFlags } from '../trust/trust.js';
import type { Shell } from './scripts.js';

export function addShellCommands(program: Command): void {
  const shell = (): Argument => new Argument('<shell>').choices(['bash', 'zsh', 'fish']);
  program
    .command('completion')
    .description('print the completion script for a shell')
    .addArgument(shell())
    .action(async (name: Shell) => void process.stdout.write((await import('./scripts.js')).COMPLETION[name]));
  program
    .command('shell-init')
    .description('print the script that makes aliases work without `cmdux`')
    .addArgument(shell())
    .action(async (name: Shell) => void process.stdout.write((await import('./scripts.js')).HOOK[name]));
  program
    .command('trust')
    .description("let bare aliases and completion use a project's config")
    .argument('[directory]', 'the project, if it is not the one here')
    .option('--revoke', 'take the trust back')
    .addOption(new Option('--list', 'list the trusted projects').conflicts('revoke'))
    .option(...JSON_OUTPUT)
    .action(async (directory: string | undefined, flags: TrustFlags) =>
      (await import('../trust/trust.js')).trust(directory, flags),
    );

  // The completion script and the shell hook call these hidden commands.
  program
    .command('__complete', { hidden: true })
    .argument('[words...]')
    .action(async (words: string[]) => (await import('./complete.js')).complete(words, program));
  program
    .command('__aliases', { hidden: true })
    .option('--trusted')
    .action(async (flags: { trusted?: boolean }) => (await import('./hook.js')).answerHook(flags));
}
