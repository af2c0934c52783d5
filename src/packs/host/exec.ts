import { spawnSync } from 'node:child_process';
import { constants } from 'node:os';
import { excerpt } from '../../../reducers/validation/errors.js';
import type { ExecOptions } from '../context.js';
import { log } from './log.js';

/** Packs written for myclt count on going on after a failure. It shows in the exit code, so that it is not lost. */
export function exec(sources: string | readonly string[], options: ExecOptions = {}): number {
  let lastFailure = 0;
  for (const source of [sources].flat()) {
    const { status, signal, error } = spawnSync(source, { stdio: 'inherit', ...options, shell: options.shell ?? true });
    if (status === 0) continue;
    const ending = signal
      ? `was ended by ${signal}`
      : error
        ? `could not run: ${error.message}`
        : `exited with code ${status}`;
    log.error(`\`${excerpt(source, 200)}\` ${ending}.`);
    process.exitCode = lastFailure = status ?? (signal ? 128 + constants.signals[signal] : 1);
  }
  return lastFailure;
}
