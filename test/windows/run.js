// npm run test:windows [-- case…]. Runs the files of cases/ on Windows Node under Wine, against the packed package.
import { cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { packIntoScratch } from '../package/pack.js';
import { withWine } from './wine.js';

const here = fileURLToPath(new URL('.', import.meta.url));
const known = readdirSync(join(here, 'cases')).map((file) => file.replace(/\.js$/, ''));
const cases = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = cases.find((name) => !known.includes(name));
if (unknown) throw new Error(`There is no case "${unknown}". Choose from ${known.join(', ')}.`);

// So that the `exit` listeners clean up.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));

const { scratch, tarball } = await packIntoScratch();
const project = await install(tarball);
await withWine(async (runNode) => {
  const failed = [];
  for (const name of cases) {
    const passed = await runNode(['--test-reporter=spec', `cases/${name}.js`], project);
    if (!passed) failed.push(name);
  }
  if (failed.length > 0) throw new Error(`These cases failed under Wine: ${failed.join(', ')}.`);
});

async function install(tarball) {
  const cwd = join(scratch, 'project');
  mkdirSync(cwd);
  // An app may pin this version, which quotes batch files unsafely. That must make no difference.
  const overrides = { 'cross-spawn': '7.0.6' };
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ private: true, type: 'module', overrides }));
  for (const name of ['cases', 'rig.js']) cpSync(join(here, name), join(cwd, name), { recursive: true });
  // npm installs a binary for another system only by force.
  const nodePty = ['--force', '@lydell/node-pty@1.1', '@lydell/node-pty-win32-x64@1.1'];
  await execa('npm', ['install', '--prefer-offline', '--no-audit', tarball, ...nodePty], { cwd });
  return cwd;
}
