import * as v from 'valibot';
import type { Failure } from '../../../../common/errors.js';
import { fields } from '../../../../common/validation/check.js';
import { nameSchema } from '../../../../reducers/options/run-options.js';
import { policySchema, type Policies } from '../../../../reducers/policy/policy.js';
import { runnerSchema } from '../../runner-schema.js';
import type { Runner } from '../../runner.js';
import { queueEntries, type QueueOptions } from '../options.js';

const MAX_CONCURRENCY = 10_000;

/** The run options, beside `env` and `cwd`, that can change what an allowed command does. */
export const GUARDED_OPTIONS = ['argv0', 'extendEnv', 'gid', 'preferLocal', 'pty', 'uid'] as const;

/**
 * What a job may set beside its words, on a worker whose policy refuses what it does not list.
 *
 * @example
 * const access: WorkerAccess = { env: ['CI'], cwd: ['/srv/app'], options: ['pty'] };
 */
export interface WorkerAccess {
  /** The names of variables that a job may set or remove. */
  env?: readonly string[];
  /** A job may run in these directories, and in any inside them. The default is the worker's own. */
  cwd?: readonly string[];
  options?: readonly (typeof GUARDED_OPTIONS)[number][];
}

/**
 * Options of {@link startWorker}.
 *
 * @example
 * const options: WorkerOptions = { connection: 'redis://127.0.0.1', queue: 'commands', policy: { allow: ['make test'] } };
 */
export interface WorkerOptions extends QueueOptions {
  /**
   * What this worker runs. `ask` refuses, since nobody is there to answer, and with `allow` rules the default of
   * `otherwise` is `'deny'`. `{ otherwise: 'allow' }` runs anything for anyone who can write to Redis.
   */
  policy: Policies;
  access?: WorkerAccess;
  /** How many commands run at once. The default is the number of processors. */
  concurrency?: number;
  /** What spawns the commands on this machine. The default is `helperRunner()`, so they die with the worker. */
  runner?: Runner;
  /** Hears of each job that is refused or whose host is lost, and of trouble with Redis. */
  onError?: (failure: Failure) => void;
}

const names = v.optional(v.array(nameSchema));

export const workerOptionsSchema = fields({
  ...queueEntries,
  policy: policySchema,
  access: v.optional(fields({ env: names, cwd: names, options: v.optional(v.array(v.picklist(GUARDED_OPTIONS))) }), {}),
  concurrency: v.optional(
    v.pipe(v.number(), v.integer('must be a whole number'), v.minValue(1), v.maxValue(MAX_CONCURRENCY)),
  ),
  runner: v.optional(runnerSchema),
  onError: v.optional(
    v.custom<(failure: Failure) => void>((given) => typeof given === 'function', 'must be a function'),
  ),
});
