import type { Redis, RedisOptions } from 'ioredis';
import type { RedisConnection } from '../options.js';
import type { Libraries } from './libraries.js';

/**
 * A client that reconnected would hide a gap, and would send again what may have arrived. Ours end instead, and
 * their owner starts afresh. BullMQ's worker insists on `maxRetriesPerRequest: null`.
 */
const OWN_OPTIONS = {
  lazyConnect: true,
  retryStrategy: null,
  reconnectOnError: null,
  maxRetriesPerRequest: null,
  autoResendUnfulfilledCommands: false,
  enableOfflineQueue: true,
  enableAutoPipelining: false,
  // A frozen server never closes its end, and the socket would keep this process alive meanwhile.
  disconnectTimeout: 100,
} satisfies RedisOptions;

/** Makes a client that has yet to connect. */
export function createClient({ Redis }: Libraries, connection: RedisConnection): Redis {
  if (typeof connection === 'string') return new Redis(connection, OWN_OPTIONS);
  const given = 'duplicate' in connection ? (connection as Redis).options : connection;
  const { url, ...options } = { ...(given as { url?: string }), ...OWN_OPTIONS };
  return url === undefined ? new Redis(options) : new Redis(url, options);
}

/** Names the server for a message, without its password. */
export function describeServer({ options }: Redis): string {
  if (options.sentinels) return `Redis "${options.name}"`;
  return `Redis at ${options.path ?? `${options.host}:${options.port}`}`;
}
