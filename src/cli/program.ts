import { Command } from 'commander';
import { complain } from './exit.js';
import type { MapFlags } from './map.js';
import type { RunFlags } from './run.js';

/** Each command loads its own code, so that `cmdux map` never waits for execa or the toolkit. */
export async function main(args: string[]): Promise<void> {
  const program = new Command('cmdux').description('Runs commands by their aliases.').enablePositionalOptions();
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
    .action(async (words: string[], flags: RunFlags) => (await import('./run.js')).run(words, flags));

  await program.parseAsync(args, { from: 'user' }).catch(complain);
}
