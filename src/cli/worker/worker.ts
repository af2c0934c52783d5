import { badInput } from '../../../common/errors.js';
import { refusesAnything } from '../../../middleware/runner/queue/worker/admit-job.js';
import type { Policies } from '../../../reducers/policy/policy.js';
import { startWorker, type QueueWorker, type WorkerAccess } from '../../bullmq.js';
import { loadConfig } from '../../config/load-config.js';
import { spelledOut } from '../../renderers/text.js';
import { reportThrown, warn } from '../exit.js';
import type { ConfigFlag } from '../flags.js';
import { readWholeNumber } from '../whole-number.js';

export interface WorkerFlags extends ConfigFlag {
  redis?: string;
  queue: string;
  concurrency?: string;
  maxSilence?: string;
  allowAll?: boolean;
  allowEnv?: string[];
  allowCwd?: string[];
  allowOption?: WorkerAccess['options'];
}

export async function worker(flags: WorkerFlags): Promise<void> {
  const policy = await findPolicy(flags);
  const connection = flags.redis ?? process.env.CMDUX_REDIS_URL;
  if (!connection) throw badInput('Name the Redis server with --redis or CMDUX_REDIS_URL, as in redis://127.0.0.1.');
  // Commands inherit this process's environment, and the address may hold a password.
  delete process.env.CMDUX_REDIS_URL;

  const started = await startWorker({
    connection,
    queue: flags.queue,
    concurrency: readWholeNumber('--concurrency', flags.concurrency),
    maxSilence: readWholeNumber('--max-silence', flags.maxSilence),
    policy,
    access: { env: flags.allowEnv, cwd: flags.allowCwd, options: flags.allowOption },
    onError: ({ message }) => tell(message),
  });
  drainOnSignals(started);
  tell(`Taking commands from the queue "${flags.queue}".`);
}

async function findPolicy({ allowAll, config }: WorkerFlags): Promise<Policies> {
  if (allowAll) return { otherwise: 'allow' };
  const { policy } = await loadConfig({ file: config, packs: false });
  if (policy && refusesAnything(policy)) return policy;
  throw badInput(
    'Whoever can write to Redis can run commands on a worker, so it needs a policy that refuses some. ' +
      'Add `policy` to the config file, or pass --allow-all.',
  );
}

function drainOnSignals(started: QueueWorker): void {
  let force = false;
  const close = (): void => {
    tell(force ? 'Killing the commands.' : 'Waiting for the commands to end. Another signal kills them.');
    // After a lost connection, a timer of BullMQ's may have some seconds left.
    started.close({ force }).then(() => process.exit(), reportThrown);
    force = true;
  };
  process.on('SIGTERM', close).on('SIGINT', close);
}

/** A message may quote a job, whose words must not drive the terminal or forge a line of the log. */
function tell(message: string): void {
  warn(spelledOut(message));
}
