import { mkdirSync, readFileSync, existsSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { bundlePage } from './bundle-page.js';
import { configJsonSchema } from './config-schema.js';

const ENTRIES = ['index', 'core', 'bridge', 'electron', 'inspector', 'pack', 'cli', 'helper', 'pack-host'];

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Writes dist/*.js. The folder is flat, so that any chunk finds `helper.js` beside itself. */
export async function bundle() {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: ENTRIES.map((name) => `src/${name}.ts`),
    outdir: 'dist',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    packages: 'external',
    // Built in, because its published entry point is UMD, which breaks when an app's bundler takes it.
    alias: { 'jsonc-parser': './node_modules/jsonc-parser/lib/esm/main.js' },
    define: await bundlePage(root),
    write: false,
  });
  const preload = await build({
    absWorkingDir: root,
    entryPoints: ['src/electron/preload.ts'],
    outfile: 'dist/preload.cjs',
    bundle: true,
    format: 'cjs',
    external: ['electron'],
    write: false,
  });
  const schema = { path: join(root, 'dist/schema.json'), text: await configJsonSchema(root) };
  [...outputFiles, ...preload.outputFiles, schema].forEach(writeIfChanged);
}

// Tests in watch mode and a running demo may be reading dist/ at this moment.
function writeIfChanged({ path, text }) {
  if (existsSync(path) && readFileSync(path, 'utf8') === text) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
}
