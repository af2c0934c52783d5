import { Option, type Command } from 'commander';
import { CONFIG } from '../flags.js';
import type { WorkerFlags } from './worker.js';

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addWorkerCommand(program: Command): void {
  program
    .command('worker')
    .description("run the commands of a BullMQ queue, within the config file's policy")
    .option('--redis <url>', 'the server, such as redis://127.0.0.1:6379; the default is $CMDUX_REDIS_URL')
    .option('--queue <name>', 'the queue', 'commands')
    .option('--concurrency <count>', 'how many commands run at once; the default is the number of processors')
    .option('--max-silence <ms>', 'how long a host or Redis may be silent before it counts as lost')
    .option(...CONFIG)
    .option('--allow-env <name>', 'let jobs set this variable; repeat it for more', collect)
    .option('--allow-cwd <directory>', 'let jobs run inside this directory, in place of the current one', collect)
    .option('--allow-option <name>', 'let jobs set this run option, such as pty', collect)
    .addOption(
      new Option('--allow-all', 'have no policy: run anything for anyone who can write to Redis').conflicts([
        'config',
        'allowEnv',
        'allowCwd',
        'allowOption',
      ]),
    )
    .action(async (flags: WorkerFlags) => (await import('./worker.js')).worker(flags));
}
