import { execFile, execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { spawnSafely } from '../spawn-safely.js';
import { sendSignal } from './process-tree.js';

export const isWindows = process.platform === 'win32';

/** Windows has no signals or process groups. `taskkill` ends each process with the descendants that it still has. */
export async function taskkill(pids: number[]): Promise<void> {
  if (pids.length === 0) return;
  await new Promise((resolve, reject) => {
    spawnSafely(() =>
      execFile(...commandFor(pids), { windowsHide: true }, (error) => (error ? reject : resolve)(error)),
    );
  }).catch(() => killEach(pids));
}

export function taskkillSync(pids: number[]): void {
  if (pids.length === 0) return;
  try {
    execFileSync(...commandFor(pids), { windowsHide: true, stdio: 'ignore' });
  } catch {
    killEach(pids);
  }
}

function commandFor(pids: number[]): [file: string, args: string[]] {
  const file = join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'taskkill.exe');
  return [file, ['/T', '/F', ...pids.flatMap((pid) => ['/PID', String(pid)])]];
}

function killEach(pids: number[]): void {
  for (const pid of pids) sendSignal(pid, 'SIGTERM');
}
