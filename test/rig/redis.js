import { spawn, spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';

export const hasRedis = !spawnSync('redis-server', ['--version']).error;
export const NO_REDIS = 'redis-server is not installed.';

/**
 * A Redis of the caller's own, on loopback. `crash` kills it, and `start` brings it back with what `SAVE` last wrote.
 * `ask('dbsize')` runs one command.
 */
export async function startRedis({ password } = {}) {
  if (!hasRedis) throw new Error(NO_REDIS);
  const dir = mkdtempSync(join(tmpdir(), 'cmdux-redis-'));
  let port, child, exited;

  function start() {
    const settings = { bind: '127.0.0.1', port, dir, save: '', ...(password && { requirepass: password }) };
    const args = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
    child = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] });
    exited = once(child, 'close');
    let log = '';
    return new Promise((resolve, reject) => {
      child.stdout.on('data', (text) => /Ready to accept/.test((log += text)) && resolve());
      void exited.then(() => reject(new Error(`Redis did not start:\n${log}`)));
    });
  }

  // Below the ports that the system hands out, so that nothing takes this one during a restart.
  for (let isUp = false; !isUp;) {
    port = randomInt(20_000, 32_000);
    isUp = await start().then(
      () => true,
      (error) => (/already in use/.test(error.message) ? false : Promise.reject(error)),
    );
  }

  const kill = () => child.kill('SIGKILL');
  process.on('exit', kill);
  const url = `redis://${password ? `:${password}@` : ''}127.0.0.1:${port}`;
  const crash = () => (kill(), exited);
  return {
    url,
    port,
    start,
    crash,
    signal: (signal) => child.kill(signal),
    async ask(...command) {
      const client = new Redis(url, { retryStrategy: null });
      return client.call(...command).finally(() => client.disconnect());
    },
    async close() {
      process.off('exit', kill);
      await crash();
      rmSync(dir, { recursive: true });
    },
  };
}

/** The keys that are not among the few that BullMQ keeps for the queue itself. */
export async function keysOfRuns(redis) {
  const keys = await redis.ask('keys', '*');
  return keys.filter((key) => !/^bull:[^:]+:(meta|id|events|marker|stalled-check)$/.test(key));
}
