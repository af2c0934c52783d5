import type { RunOptions } from '../../reducers/options/run-options.js';

/** The host's environment as it is now, under the run's own. */
export function environmentFor({ env = {}, extendEnv = true }: RunOptions, runId?: string): Record<string, string> {
  const whole: Record<string, string> = {};
  if (extendEnv) {
    // Quicker than `Object.keys`, which asks the system about each name once more.
    for (const name of Object.getOwnPropertyNames(process.env)) {
      // It would turn any Electron app that the command starts, such as an editor, into plain Node.
      if (name !== 'ELECTRON_RUN_AS_NODE' && !name.startsWith('=')) whole[name] = process.env[name]!;
    }
    // This is also how a command is found when its helper dies before it could report the pid.
    if (runId) whole.CMDUX_RUN_ID = runId;
  }
  for (const [given, value] of Object.entries(env)) {
    const name = existingName(whole, given);
    if (typeof value === 'string') whole[name] = value;
    else delete whole[name];
  }
  return whole;
}

/** Windows ignores case in names, so `PATH` must replace `Path` and not stand beside it. */
function existingName(env: Record<string, string>, name: string): string {
  if (process.platform !== 'win32') return name;
  return Object.keys(env).find((other) => other.toUpperCase() === name.toUpperCase()) ?? name;
}
