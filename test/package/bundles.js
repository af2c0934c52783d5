import assert from 'node:assert/strict';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { execa } from 'execa';

/** In kB, gzipped, with what the package takes from the toolkit and its other dependencies. */
const MAX_BROWSER_BUNDLE_KB = 50;

/** With no shim, esbuild fails on any import of Node. */
export async function checkBrowserBundle(project) {
  const { outputFiles } = await build({
    stdin: { contents: `export * from 'cmdux/bridge'; export * from 'cmdux/core';`, resolveDir: project },
    bundle: true,
    minify: true,
    platform: 'browser',
    format: 'esm',
    write: false,
  });
  const size = gzipSync(outputFiles[0].contents, { level: 9 }).length / 1000;
  console.log(`every export of core and bridge, for the browser: ${size.toFixed(1)} kB gzipped`);
  assert.doesNotMatch(outputFiles[0].text, /\b(process|Buffer)\.\w/);
  assert.ok(size <= MAX_BROWSER_BUNDLE_KB, `That is over ${MAX_BROWSER_BUNDLE_KB} kB.`);
}

export async function checkCommonJsBundle(project, outdir) {
  await build({
    absWorkingDir: project,
    entryPoints: { main: './bundled.mjs', helper: 'cmdux/helper' },
    outdir,
    outExtension: { '.js': '.cjs' },
    bundle: true,
    platform: 'node',
    format: 'cjs',
    logLevel: 'error',
  });
  await execa(process.execPath, [join(outdir, 'main.cjs'), outdir], { cwd: project, stdio: 'inherit' });
}
