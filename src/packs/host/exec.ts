import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { excerpt } from '../../../common/errors.js';
import { SKIP_CWD } from '../../../common/text/cmd-syntax.js';
import type { ExecOptions } from '../context.js';
import { log } from './log.js';

/** Packs written for myclt count on going on after a failure. It shows in the exit code, so that it is not lost. */
export function exec(sources: string | readonly string[], options: ExecOptions = {}): number {
  const { stdio = 'inherit', shell = true } = options;
  const env = process.platform === 'win32' ? { ...(options.env ?? process.env), ...SKIP_CWD } : options.env;
  let lastFailure = 0;
  for (const source of [sources].flat()) {
    const result = spawnSync(source, { ...options, env, stdio, shell });
    const { status, signal } = result;
    if (status === 0) continue;
    log.error(`\`${excerpt(source, 200)}\` ${describeEnding(result, options)}.`);
    process.exitCode = lastFailure = status ?? (signal ? 128 + constants.signals[signal] : 1);
  }
  return lastFailure;
}

function describeEnding({ status, signal, error }: SpawnSyncReturns<unknown>, { cwd, timeout }: ExecOptions): string {
  if (error && 'code' in error && error.code === 'ETIMEDOUT') return `timed out after ${timeout} ms`;
  if (signal) return `was ended by ${signal}`;
  if (!error) return `exited with code ${status}`;
  // Node blames the shell for a missing directory.
  return `could not run: ${cwd && !existsSync(cwd) ? `${cwd} does not exist` : error.message}`;
}
