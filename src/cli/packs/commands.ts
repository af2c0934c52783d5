import type { Command } from 'commander';
import type { LinkFlags } from './link.js';

export function addPackCommands(program: Command): void {
  program
    .command('link')
    .description('add the commands of a pack')
    .argument('<source>', 'a folder or a git URL')
    .option('--path <folder>', 'where the pack is inside the source')
    .option('--as <name>', "a namespace in place of the pack's own")
    .action(async (source: string, flags: LinkFlags) => (await import('./link.js')).link(source, flags));
  program
    .command('unlink')
    .description("remove a pack's commands, and keep its store")
    .argument('<name>', 'its namespace')
    .action(async (name: string) => (await import('./unlink.js')).unlink(name));
  program
    .command('update')
    .description('fetch packs again from where they were linked')
    .argument('[names...]', 'their namespaces; the default is all')
    .action(async (names: string[]) => (await import('./update.js')).update(names));
}
