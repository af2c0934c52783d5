import type { ChildProcess } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { getSystemErrorName } from 'node:util';

/** The undocumented step in which Node swaps each `'pipe'` of `options.stdio` for a native handle, and spawns. */
interface Unspawned extends ChildProcess {
  spawn(options: { stdio: { type: string; handle?: { close(): void } }[] }): number;
}

/**
 * Calls a function that spawns one process, and makes running out of file descriptors an ordinary exception.
 *
 * Left alone, Node returns a child with no `stdio` and leaks the pipes it had opened. execa throws on such a child, whose
 * `error` event then finds no listener and crashes the host. The diagnostics channel shows us the child in time.
 */
export function spawnSafely<Child>(spawn: () => Child): Child {
  subscribe('child_process', guardChild);
  try {
    return spawn();
  } finally {
    unsubscribe('child_process', guardChild);
  }
}

function guardChild(message: unknown): void {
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
