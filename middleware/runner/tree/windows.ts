import { execFile, execFileSync } from 'node:child_process';
import { win32 } from 'node:path';
import { excerpt, messageOf } from '../../../common/errors.js';
import { spawnSafely } from '../spawn-safely.js';
import { sendSignal } from './process-tree.js';

export const isWindows = process.platform === 'win32';

const MAX_TOOL_MS = 30_000;
/** What `taskkill` exits with when a process had already gone. */
const ALREADY_GONE = 128;

/**
 * Windows has no signals or process groups. `taskkill` ends each process with the descendants that it still has.
 * If it fails, only the processes themselves can be ended, and it resolves to a sentence that says so.
 */
export async function taskkill(listPids: () => number[]): Promise<string | undefined> {
  const pids = listPids();
  if (pids.length === 0) return undefined;
  try {
    await runSystemProgram('taskkill.exe', argumentsFor(pids));
    return undefined;
  } catch (error) {
    // Listed again, because one that has exited meanwhile has given up its pid.
    killEach(listPids());
    return (error as { code?: unknown }).code === ALREADY_GONE ? undefined : mayBeRunning('taskkill failed', error);
  }
}

export function taskkillSync(pids: number[]): void {
  if (pids.length === 0) return;
  try {
    const options = { windowsHide: true, stdio: 'ignore', timeout: MAX_TOOL_MS } as const;
    execFileSync(systemProgram('taskkill.exe'), argumentsFor(pids), options);
  } catch {
    killEach(pids);
  }
}

export function mayBeRunning(problem: string, error: unknown): string {
  const cause = excerpt(messageOf(error), 200);
  return `Processes of the command may still be running, since ${problem}: ${cause}`;
}

/** By its full path, so that neither `cwd` nor the PATH can supply another. */
export function systemProgram(name: string): string {
  return win32.join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', name);
}

/** Resolves to the program's stdout. */
export function runSystemProgram(name: string, args: string[]): Promise<string> {
  return new Promise((resolve, reject) => {
    spawnSafely(() =>
      execFile(systemProgram(name), args, { windowsHide: true, timeout: MAX_TOOL_MS }, (error, stdout, stderr) => {
        if (!error) return resolve(stdout);
        const message = stderr.trim() || `it ended with ${error.code ?? error.signal}.`;
        reject(Object.assign(new Error(message), { code: error.code }));
      }),
    );
  });
}

function argumentsFor(pids: number[]): string[] {
  return ['/T', '/F', ...pids.flatMap((pid) => ['/PID', String(pid)])];
}

function killEach(pids: number[]): void {
  for (const pid of pids) sendSignal(pid, 'SIGTERM');
}
