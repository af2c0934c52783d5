import { execa, type Options } from 'execa';
import type { Child, Spawn } from './spawn-stages.js';

/** The engine follows the child's events. execa's promise would also wait for any daemon that holds a pipe. */
export const spawnWithExeca: Spawn = (file, args, { stdio, ...options }) => {
  const streams = stdio as unknown[];
  const child = execa(file, args, {
    ...options,
    stdio: streams.slice(0, 3) as unknown as Options['stdio'],
    ipc: streams.includes('ipc'),
    extendEnv: false,
    forceKillAfterDelay: false,
    buffer: false,
    cleanup: false,
    reject: false,
    verbose: 'none',
  } as Options);
  const ended = child.catch((error: unknown) => error);
  return child.pid === undefined ? { error: ended } : { child: child as unknown as Child };
};
