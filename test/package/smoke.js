// Installs the package as a user would, outside the checkout, and runs the main job there.
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { root } from '../../scripts/bundle.js';

const scratch = mkdtempSync(join(tmpdir(), 'cmdux-smoke-'));
process.once('exit', () => rmSync(scratch, { recursive: true, force: true }));
const mappings = [{ command: 'git', alias: 'g', mappings: [{ command: 'status', alias: 's', always: '--short' }] }];

const { stdout } = await execa('npm', ['pack', '--silent', '--pack-destination', scratch], { cwd: root, lines: true });
await tryIt(await install('tarball', join(scratch, stdout.at(-1))));
await tryIt(await install('git', `git+${pathToFileURL(root)}`));

async function install(name, source) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  writeFileSync(join(cwd, 'mapping.json'), JSON.stringify(mappings));
  cpSync(new URL('consumer.cjs', import.meta.url), join(cwd, 'consumer.cjs'));
  await execa('git', ['init', '--quiet'], { cwd });
  await execa('npm', ['install', '--prefer-offline', source], { cwd });
  console.log(`Installed from ${name}.`);
  return cwd;
}

async function tryIt(cwd) {
  await execa('node', ['consumer.cjs'], { cwd, stdio: 'inherit' });
  const cmdux = (...args) => execa(join(cwd, 'node_modules/.bin/cmdux'), args, { cwd, env: { CMDUX_HOME: scratch } });
  assert.equal((await cmdux('map', 'g', 's')).stdout, 'git status --short');
  assert.match((await cmdux('run', 'g', 's')).stdout, /mapping\.json/);
}
