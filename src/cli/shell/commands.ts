import { Argument, type Command } from 'commander';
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

  // The completion script and the shell hook call these hidden commands.
  program
    .command('__complete', { hidden: true })
    .argument('[words...]')
    .action(async (words: string[]) => (await import('./complete.js')).complete(words, program));
  program.command('__aliases', { hidden: true }).action(async () => (await import('./names.js')).printAliases());
}
