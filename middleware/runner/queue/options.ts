import * as v from 'valibot';
import { isRecord } from '../../../common/validation/check.js';

/**
 * How to reach Redis: a URL, the options of ioredis, or an ioredis client whose options are copied.
 *
 * @example
 * const connection: RedisConnection = { host: 'redis.internal', password: process.env.REDIS_PASSWORD, tls: {} };
 */
export type RedisConnection = string | object;

/**
 * What a host and its workers both need.
 *
 * @example
 * const options: QueueOptions = { connection: 'redis://127.0.0.1:6379', queue: 'commands' };
 */
export interface QueueOptions {
  connection: RedisConnection;
  /** The name of the BullMQ queue. Use it for nothing else. */
  queue: string;
  /** For how many milliseconds the other end, or Redis, may be silent before it counts as lost. The default is 30,000. */
  maxSilence?: number;
}

export type QueueSettings = Required<QueueOptions>;

/** How often each end shows that it is alive. */
export const BEAT_MS = 1000;
export const RECONNECT_MS = 500;
const MAX_SILENCE_MS = 3_600_000;

// These messages leave the value out, since it may hold a password.
const connection = v.pipe(
  v.custom<RedisConnection>(isConnection, 'must be a redis:// or rediss:// URL, or the options of ioredis'),
  v.check((given) => !(isRecord(given) && given.isCluster), 'must be one Redis server, not a cluster'),
);

export const queueEntries = {
  connection,
  queue: v.pipe(v.string(), v.regex(/^[^:\s]{1,200}$/, 'must be 1 to 200 characters, with no colon or space')),
  maxSilence: v.optional(v.pipe(v.number(), v.minValue(3 * BEAT_MS), v.maxValue(MAX_SILENCE_MS)), 30_000),
};

function isConnection(given: unknown): boolean {
  if (typeof given === 'string') return /^rediss?:\/\/[^/]/.test(given) && URL.canParse(given);
  return isRecord(given) && !(given instanceof URL) && (given.url === undefined || isConnection(given.url));
}
