import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { isNode } from '../runtime.js';
import { spawnSafely } from '../spawn-safely.js';
import type { HelperProcess } from './helper-process.js';
import { launchUtility, loadElectron } from './launch-utility.js';
import { keepStderrTail } from './stderr-tail.js';

/** A helper spends its time forking, which costs more with every thread and page that V8's optimiser adds. */
export const V8_FLAGS = ['--no-opt', '--single-threaded', '--max-semi-space-size=1', '--v8-pool-size=1'];
const INSPECTOR_FLAGS = /(?<!\S)"?--(?:inspect|debug)[\w-]*(?:=\S+|\s+[^\s"-]\S*)?"?/g;

/** With the RunAsNode fuse off, Electron's executable would start the whole app again, and the fuse cannot be read. */
export function launchByDefault(file: string): HelperProcess {
  // It has no `type` when it runs as plain Node already.
  const isElectronApp = process.versions.electron !== undefined && 'type' in process;
  return isElectronApp ? launchUtility(loadElectron(), file) : launchNode(file);
}

export function launchNode(file: string): HelperProcess {
  const child = spawnSafely(() =>
    spawn(process.execPath, [...(isNode ? V8_FLAGS : []), file], {
      env: helperEnvironment(),
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      serialization: 'advanced',
      // Its own session: Ctrl-C in the terminal is for the host, and the helper has to outlive the host to clean up.
      detached: true,
      windowsHide: true,
    }),
  );
  const stderr = child.stderr as Socket;
  const withStderr = keepStderrTail(stderr);

  return {
    // A send fails only when the helper is dying, which `onExit` reports.
    send: (message) => void child.send(message as object, () => {}),
    onMessage: (listener) => void child.on('message', listener),
    onExit(listener) {
      let spawnError: string | undefined;
      child.on('error', ({ message }) => (spawnError = message));
      // Not `exit`, which can overtake the helper's last messages.
      child.on('close', (code, signal) => listener(spawnError ?? withStderr(signal ?? `exit code ${code}`)));
    },
    kill: () => void (child.pid !== undefined && child.kill('SIGKILL')),
    keepAlive(wanted) {
      // Under Bun and Deno, not every handle has these methods.
      for (const handle of [child, child.channel, stderr]) handle?.[wanted ? 'ref' : 'unref']?.();
    },
  };
}

/** The rest of `NODE_OPTIONS` stays, because Yarn's Plug'n'Play needs it to read the helper's file. */
function helperEnvironment(): NodeJS.ProcessEnv {
  const { NODE_OPTIONS, VSCODE_INSPECTOR_OPTIONS, ...env } = process.env;
  return { ...env, NODE_OPTIONS: NODE_OPTIONS?.replace(INSPECTOR_FLAGS, ''), ELECTRON_RUN_AS_NODE: '1' };
}
