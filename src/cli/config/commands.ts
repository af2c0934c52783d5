import type { Command } from 'commander';
import { CONFIG, JSON_OUTPUT, type ConfigFlag } from '../flags.js';
import type { JsonFlag } from '../print.js';

export function addConfigCommands(program: Command): void {
  program
    .command('init')
    .description('write a cmdux.json to start from')
    .option('--user', 'write your own config, which applies in every directory')
    .action(async (flags: { user?: boolean }) => (await import('./init.js')).init(flags));
  program
    .command('list')
    .description('list aliases, task lists and pack commands')
    .argument('[search...]', 'only those with these words')
    .option(...CONFIG)
    .option(...JSON_OUTPUT)
    .action(async (words: string[], flags: ConfigFlag & JsonFlag) => (await import('./list.js')).list(words, flags));
  program
    .command('check')
    .description('check the config, and that the programs it uses are there')
    .option(...CONFIG)
    .option(...JSON_OUTPUT)
    .action(async (flags: ConfigFlag & JsonFlag) => (await import('./check.js')).check(flags));
}
