import type { ChildProcess } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { getSystemErrorName } from 'node:util';

/** The undocumented step in which Node swaps each `'pipe'` of `options.stdio` for a native handle, and spawns. */
interface Unspawned extends ChildProcess {
  spawn(options: { stdio: { type: string; handle?: { close(): void } }[] }): number;
}

let watch: 'off' | 'idle' | 'spawning' = 'off';

/**
 * Calls a function that spawns one process, and makes running out of file descriptors an ordinary exception.
 *
 * Left alone, Node returns a child with no `stdio` and leaks the pipes it had opened. execa throws on such a child, whose
 * `error` event then finds no listener and crashes the host. The diagnostics channel shows us the child in time.
 */
export function spawnSafely<Child>(spawn: () => Child): Child {
  // Once, since subscribing for each spawn costs over 1% of the command rate.
  if (watch === 'off') subscribe('child_process', guardChild);
  watch = 'spawning';
  try {
    return spawn();
  } finally {
    watch = 'idle';
  }
}

function guardChild(message: unknown): void {
  if (watch !== 'spawning') return;
  const child = (message as { process: Unspawned }).process;
  const spawn = child.spawn.bind(child);
  child.on('error', () => {});
  child.spawn = (options) => {
    const errno = spawn(options);
    if (child.stdio) return errno;
    for (const { type, handle } of options.stdio) if (type === 'pipe') handle?.close();
    const code = getSystemErrorName(errno);
    throw Object.assign(new Error(`spawn ${code}`), { code });
  };
}
