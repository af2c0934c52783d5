import type { RunOptions } from '../options/run-options.js';

/** These go over the engine's defaults, and under a mapping's options and the task's own. */
export const SERVICE_DEFAULTS: RunOptions = { maxBuffer: 2 ** 20 };

/** Watchers such as esbuild's exit when their stdin closes, so a service that has no input gets a pipe that stays open. */
export function withOpenStdin(options: RunOptions, unrecorded: readonly string[] = []): RunOptions {
  const { input, inputFile, stdin, interactive } = options;
  const hasInput = (input ?? inputFile ?? stdin) !== undefined || unrecorded.includes('input');
  return hasInput || interactive ? options : { ...options, stdin: 'pipe' };
}
