import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';

/** Follows docs/getting-started.md: runs each of its shell blocks, and writes each block that starts with a file's name. */
export async function checkGettingStarted(cwd, tarball) {
  mkdirSync(cwd);
  const page = readFileSync(new URL('../../docs/getting-started.md', import.meta.url), 'utf8');
  for (const [, language, code] of page.matchAll(/^```(\w+)\n(.*?)^```/gms)) {
    const file = /^\/\/ (\S+\.\w+)$/m.exec(code)?.[1];
    if (file) {
      mkdirSync(dirname(join(cwd, file)), { recursive: true });
      writeFileSync(join(cwd, file), code);
    } else if (language === 'sh') {
      const env = { npm_config_prefer_offline: 'true', CI: 'true' };
      await execa('sh', ['-ec', code.replace(/\S*cmdux-[\d.]+tgz/, tarball)], { cwd, env, timeout: 600_000 });
    }
  }
  console.log('The getting-started page works as written.');
}
