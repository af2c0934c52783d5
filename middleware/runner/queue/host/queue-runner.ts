import type { Failure } from '../../../../common/errors.js';
import { fields, parseOrThrow } from '../../../../common/validation/check.js';
import { refuseJob, withRunnerGuarantees } from '../../guarantees.js';
import type { Job, Runner } from '../../runner.js';
import { queueEntries, type QueueOptions } from '../options.js';
import { QueueHost } from './queue-host.js';

/**
 * Runs commands on the workers of a BullMQ queue, each at most once. It connects when the first command comes.
 *
 * @example
 * const engine = createEngine({ runners: { fleet: queueRunner({ connection: 'redis://127.0.0.1', queue: 'commands' }) } });
 * await engine.run('make test', { on: 'fleet' });
 */
export function queueRunner(options: QueueOptions): Runner {
  const host = new QueueHost(parseOrThrow(fields(queueEntries), options, 'options'));
  return {
    remote: true,
    start: withRunnerGuarantees((job, emit) => {
      const refusal = checkJobCrosses(job);
      return refusal ? refuseJob(refusal, emit) : host.start(job, emit);
    }),
    close: () => host.close(),
  };
}

function checkJobCrosses(job: Job): Failure | undefined {
  const option =
    (['interactive', 'detached', 'ipc'] as const).find((name) => job[name]) ??
    (['stdin', 'stdout', 'stderr'] as const).find((name) => job[name] !== 'pipe' && job[name] !== 'ignore');
  const advice = option === 'ipc' ? 'Leave it out, or beside `node` pass `ipc: false`.' : 'Leave it out of this run.';
  return option && { code: 'BAD_INPUT', message: `\`${option}\` cannot cross to a worker. ${advice}` };
}
