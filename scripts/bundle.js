import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { bundlePage } from './bundle-page.js';
import { configJsonSchema } from './config-schema.js';
import { licences } from './licences.js';

export const root = fileURLToPath(new URL('..', import.meta.url));

const ENTRIES = ['index', 'core', 'bridge', 'electron', 'inspector', 'pack', 'helper', 'pack-host'];
/** What every start of the CLI needs. Its other dependencies load from node_modules, when they are needed. */
const BUILT_INTO_CLI = ['@reduxjs/toolkit', 'immer', 'valibot'];

const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  // Always built in, because its published entry point is UMD, which breaks when a bundler takes it.
  alias: { 'jsonc-parser': './node_modules/jsonc-parser/lib/esm/main.js' },
  metafile: true,
  write: false,
};

/** Writes dist/, without its types. The folder is flat, so that any chunk finds `helper.js` beside itself. */
export async function bundle() {
  const builds = await Promise.all([bundleLibrary(), bundleCli(), bundlePreload()]);
  const outputs = Object.assign({}, ...builds.map(({ metafile }) => metafile.outputs));
  writeIfChanged({ path: join(root, 'dist/licences.txt'), text: licences(root, { outputs }) });
  writeIfChanged({ path: join(root, 'dist/schema.json'), text: await configJsonSchema(root) });
  builds.flatMap(({ outputFiles }) => outputFiles).forEach(writeIfChanged);
}

async function bundleLibrary() {
  return build({
    ...common,
    entryPoints: ENTRIES.map((name) => `src/${name}.ts`),
    outdir: 'dist',
    splitting: true,
    format: 'esm',
    packages: 'external',
    define: await bundlePage(root),
  });
}

/** One CommonJS file, since loading modules one by one would be most of a short command's time. */
function bundleCli() {
  const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  return build({
    ...common,
    entryPoints: ['src/cli.ts'],
    outfile: 'dist/cli.cjs',
    format: 'cjs',
    minify: true,
    mainFields: ['module', 'main'],
    external: Object.keys(dependencies).filter((name) => !BUILT_INTO_CLI.includes(name)),
    plugins: [
      { name: 'quick-start', setup: leaveOut },
      { name: 'default-exports', setup: unwrapDefault },
    ],
    define: { 'import.meta.url': 'importMetaUrl' },
    banner: { js: `const importMetaUrl = require('node:url').pathToFileURL(__filename).href;` },
  });
}

function leaveOut({ onResolve, onLoad }) {
  // The inspector carries its page, which no other command should have to read.
  onResolve({ filter: /\/inspector\.js$/ }, () => ({ path: './inspector.js', external: true }));
  // Commander wants this only for subcommands that are programs of their own, and we have none.
  onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
    /[\\/]commander[\\/]/.test(importer) ? { path, namespace: 'unused' } : undefined,
  );
  onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: '' }));
}

/** `require` of an ES module gives its namespace, which esbuild would take for the default export. */
function unwrapDefault({ onResolve, onLoad }) {
  onResolve({ filter: /^cli-truncate$/ }, ({ path, namespace }) =>
    namespace === 'default' ? { path, external: true } : { path, namespace: 'default' },
  );
  onLoad({ filter: /./, namespace: 'default' }, ({ path }) => ({
    contents: `module.exports = require('${path}').default;`,
  }));
}

function bundlePreload() {
  return build({
    ...common,
    entryPoints: ['src/electron/preload.ts'],
    outfile: 'dist/preload.cjs',
    format: 'cjs',
    external: ['electron'],
  });
}

// Tests in watch mode and a running demo may be reading dist/ at this moment.
function writeIfChanged({ path, text }) {
  if (existsSync(path) && readFileSync(path, 'utf8') === text) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
}
