import { spawn } from 'node:child_process';
import type { Child, Spawn } from './spawn-stages.js';

/** A fork costs more the larger its process is, so the helper does without execa. */
export const spawnDirectly: Spawn = (file, args, options) => {
  const child = spawn(file, args, options);
  const error = new Promise<unknown>((resolve) => child.on('error', resolve));
  return child.pid === undefined ? { error } : { child: child as Child };
};
