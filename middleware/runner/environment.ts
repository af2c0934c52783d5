import { realpathSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import type { JobStage } from './runner.js';

/** A stage's whole environment: the host's as it is now, if the stage extends that, under the stage's own. */
export function environmentOf({ cwd, env, extendEnv }: JobStage): Record<string, string> {
  const whole: Record<string, string> = {};
  if (extendEnv) {
    const inherited = process.env;
    // Quicker than `Object.keys`, which asks the system about each name once more.
    for (const name of Object.getOwnPropertyNames(inherited)) {
      // It would turn any Electron app that the command starts, such as an editor, into plain Node.
      if (name !== 'ELECTRON_RUN_AS_NODE' && !name.startsWith('=')) whole[name] = inherited[name]!;
    }
    setPwd(whole, cwd);
  }
  for (const [given, value] of Object.entries(env)) {
    const name = nameIn(whole, given);
    if (typeof value === 'string') whole[name] = value;
    else delete whole[name];
  }
  return whole;
}

/** As a shell does, this keeps a `PWD` that reaches the directory through a link. Windows has one only under Git Bash. */
function setPwd(env: Record<string, string>, cwd: string): void {
  const { PWD } = env;
  if (PWD === undefined ? process.platform !== 'win32' : PWD !== cwd && !leadsTo(PWD, cwd)) env.PWD = cwd;
}

function leadsTo(path: string, directory: string): boolean {
  try {
    return isAbsolute(path) && realpathSync.native(path) === directory;
  } catch {
    return false;
  }
}

/** Windows ignores case in names, so `PATH` must replace `Path` and not stand beside it. */
export function nameIn(env: Record<string, string>, name: string): string {
  if (process.platform !== 'win32') return name;
  return Object.keys(env).find((other) => other.toUpperCase() === name.toUpperCase()) ?? name;
}
