import assert from 'node:assert/strict';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { execa } from 'execa';

/** In kB, gzipped, with the toolkit and every other dependency. docs/benchmarks.md has the figures. */
const BROWSER_BUNDLES = [
  [
    'a window',
    25,
    `export { connectEngine } from 'cmdux/bridge'; export { mapAndRun, mapCommand, cancelRun, releaseBuffer, selectRuns, selectHeldRuns, selectPreview } from 'cmdux/core';`,
  ],
  ['every export', 31, `export * from 'cmdux/bridge'; export * from 'cmdux/core';`],
];

/** With no shim, esbuild fails on any import of Node. */
export async function checkBrowserBundles(project) {
  for (const [name, limit, contents] of BROWSER_BUNDLES) {
    const { outputFiles } = await build({
      stdin: { contents, resolveDir: project },
      bundle: true,
      minify: true,
      platform: 'browser',
      format: 'esm',
      write: false,
    });
    const size = gzipSync(outputFiles[0].contents, { level: 9 }).length / 1000;
    console.log(`core and bridge for the browser, ${name}: ${size.toFixed(1)} kB gzipped`);
    assert.doesNotMatch(outputFiles[0].text, /\b(process|Buffer)\.\w/);
    assert.ok(size <= limit, `That is over ${limit} kB.`);
  }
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
