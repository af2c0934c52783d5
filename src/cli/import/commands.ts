import type { Command } from 'commander';
import type { ImportFlags } from './deliver.js';
import type { GitFlags } from './git.js';

const WRITE = [
  '--write [config]',
  'add them to this JSON config, or else to your own, instead of printing them',
] as const;

export function addImportCommands(program: Command): void {
  const parent = program.command('import').description('convert shell aliases, git aliases or npm scripts');
  parent
    .command('shell')
    .description('read the aliases of bash, zsh, dash or fish, and execute nothing')
    .argument('[file]', 'an rc file. Without it, pipe in the output of `alias`')
    .option(...WRITE)
    .action(async (file: string | undefined, flags: ImportFlags) =>
      (await import('./shell.js')).importShell(file, flags),
    );
  parent
    .command('git')
    .description("read git's own aliases")
    .option('--alias <name>', 'what to call git itself (default: g, or its name in the config)')
    .option(...WRITE)
    .action(async (flags: GitFlags) => (await import('./git.js')).importGit(flags));
  parent
    .command('npm')
    .description('turn the scripts of a package.json into task lists')
    .argument('[package]', 'a package.json or its directory. The default is the nearest')
    .option(WRITE[0], "add them to this JSON config, or else to the package's, instead of printing them")
    .action(async (path: string | undefined, flags: ImportFlags) => (await import('./npm.js')).importNpm(path, flags));
}
