import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const cli = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));

/** Starts `cmdux worker`. `said(pattern)` resolves once its stderr matches, and rejects if it ends first. */
export function spawnWorker(args, options) {
  const child = spawn(process.execPath, [cli, 'worker', ...args], { stdio: ['ignore', 'ignore', 'pipe'], ...options });
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  const exited = once(child, 'close').then(([exitCode, signal]) => ({ exitCode, signal, stderr }));

  async function said(pattern) {
    while (!pattern.test(stderr)) {
      const hasEnded = await Promise.race([once(child.stderr, 'data').then(() => false), exited]);
      if (hasEnded && !pattern.test(stderr)) throw new Error(`The worker ended: ${stderr}`);
    }
  }
  return { exited, said, ready: () => said(/Taking commands/), kill: (signal) => (child.kill(signal), exited) };
}
