import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { installInto } from '../package/install.js';

const TOOLS = [
  'webpack@5',
  'vite@8',
  'rollup@4',
  '@rollup/plugin-node-resolve@16',
  '@rollup/plugin-commonjs@29',
  '@rollup/plugin-json@6',
  'esbuild@0.28',
];

/** Builds fixtures/bundled/app.mjs with each bundler, and runs the result where there is no node_modules. */
export async function checkBundlers(place, tarball) {
  const cwd = await installInto(place, [tarball, ...TOOLS]);
  const fixtures = new URL('fixtures/bundled', import.meta.url);
  cpSync(fixtures, cwd, { recursive: true });
  const { all } = await execa(process.execPath, ['build.mjs'], { cwd, all: true });
  assert.equal(all, '', 'A bundler printed a warning.');

  const shipped = `${place}-shipped`;
  renameSync(join(cwd, 'out'), shipped);
  cpSync(join(cwd, 'configs'), `${place}-configs`, { recursive: true });
  renameSync(cwd, `${place}-gone`);
  for (const bundler of readdirSync(shipped)) {
    const files = readdirSync(join(shipped, bundler), { recursive: true }).filter((name) => /\.[cm]?js$/.test(name));
    for (const name of files) {
      assert.ok(
        !readFileSync(join(shipped, bundler, name), 'utf8').includes(cwd),
        `${bundler} kept a path of the build.`,
      );
    }
    const app = join(
      shipped,
      bundler,
      files.find((name) => name.startsWith('app.')),
    );
    const { stdout, stderr } = await execa(process.execPath, [app], { cwd: `${place}-configs`, timeout: 120_000 });
    assert.deepEqual([stdout, stderr], ['done', ''], bundler);
    console.log(`The app ran from its ${bundler} bundle.`);
  }
}
