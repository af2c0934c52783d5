import { join } from 'node:path';
import { execa } from 'execa';
import { installInto } from '../package/install.js';

/** The packages that hold the binaries, so that no install script has to run. */
const RUNTIMES = [
  ['@oven/bun-linux-x64-baseline@1', '@oven/bun-linux-x64-baseline/bin/bun', []],
  ['@deno/linux-x64-glibc@2', '@deno/linux-x64-glibc/deno', ['run', '--allow-all']],
];

export async function checkRuntimes(place, tarball) {
  if (process.platform !== 'linux' || process.arch !== 'x64')
    return console.log('Bun and Deno are tried only on Linux x64.');
  const cwd = await installInto(place, [tarball, ...RUNTIMES.map(([name]) => name)]);
  for (const [, binary, args] of RUNTIMES) {
    const env = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
    await execa(join(cwd, 'node_modules', binary), [...args, 'main-job.cjs'], {
      cwd,
      env,
      stdio: 'inherit',
      timeout: 120_000,
    });
  }
}
