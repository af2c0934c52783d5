import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';

/** An empty directory that is removed when the test finishes. */
export function scratchDirectory() {
  const directory = realpathSync(mkdtempSync(join(tmpdir(), 'cmdux-')));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** What `ps` gives as a process's state, or nothing when there is no such process. */
export function stateOf(pid) {
  const { stdout, error } = spawnSync('ps', ['-o', 'state=', '-p', String(pid)], { encoding: 'utf8' });
  if (error) throw error;
  return stdout.trim();
}

/** Whether a process runs at this instant. A zombie counts as dead, since a container's init may never reap it. */
export const isAlive = (pid) => /^[^ZX]/.test(stateOf(pid));

/** Ends the process whose pid a command printed. Empty output would be pid 0, which is our whole group. */
export function killPrinted(output) {
  if (!(Number(output) > 1)) throw new Error(`${JSON.stringify(output)} is not a pid.`);
  process.kill(Number(output));
}

/**
 * Starts a host program, which is killed when the test finishes.
 *
 * @example
 * const host = startHost([process.execPath, 'app.js']);
 * expect(await host.nextLine()).toBe('ready');
 * host.kill('SIGTERM');
 * expect(await host.exited).toMatchObject({ signal: 'SIGTERM', stderr: '' });
 */
export function startHost([program, ...args], options = {}) {
  const child = spawn(program, args, options);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  child.stdin.on('error', () => {});
  onTestFinished(() => void (child.pid && child.kill('SIGKILL')));

  const exited = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (exitCode, signal) => resolve({ exitCode, signal, stderr }));
  });
  return {
    pid: child.pid,
    exited,
    kill: (signal) => child.kill(signal),
    writeLine: (line) => child.stdin.write(`${line}\n`),
    async nextLine() {
      const { done, value } = await lines.next();
      if (done) throw new Error(`The host ended with nothing more to say: ${JSON.stringify(await exited)}`);
      return value;
    },
  };
}
