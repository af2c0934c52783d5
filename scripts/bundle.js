import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, transform } from 'esbuild';
import { bundlePage } from './bundle-page.js';
import { configJsonSchema } from './config-schema.js';
import { licences } from './licences.js';
import { nodeGlobalsForExeca, quickStart, sharedJiti, unbundledImport } from './plugins.js';

export const root = fileURLToPath(new URL('..', import.meta.url));

const ENTRIES = ['index', 'core', 'bridge', 'bullmq', 'electron', 'inspector', 'pack', 'pack-host', 'testing'];
/** What most starts of the CLI need. Its other dependencies load from node_modules, when they are needed. */
const BUILT_INTO_CLI = ['@reduxjs/toolkit', 'immer', 'valibot', 'which', 'yaml'];

// Any other package that the source imports is built in. docs/bundling.md says which, and why.
const { dependencies, peerDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const external = Object.keys({ ...dependencies, ...peerDependencies });

const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  // Its published entry point is UMD, which breaks when a bundler takes it.
  alias: { 'jsonc-parser': './node_modules/jsonc-parser/lib/esm/main.js' },
  metafile: true,
  write: false,
};

/** Writes dist/, without its types. The folder is flat, so that any chunk finds the package's programs beside itself. */
export async function bundle() {
  const helpers = await Promise.all([bundleHelper('cjs', 'cmdux-helper.cjs'), bundleHelper('esm', 'helper.js')]);
  const define = { HELPER_SOURCE: JSON.stringify(helpers[0].outputFiles[0].text) };
  const [library, program, ...others] = await Promise.all([
    bundleLibrary(define),
    bundleCliProgram(define),
    bundleJiti(),
    bundlePreload(),
  ]);
  const builds = [library, program, await bundleCli(program), ...others, ...helpers];
  const outputs = Object.assign({}, ...builds.map(({ metafile }) => metafile.outputs));
  writeIfChanged({ path: join(root, 'dist/licences.txt'), text: licences(root, { outputs }) });
  writeIfChanged({ path: join(root, 'dist/schema.json'), text: await configJsonSchema(root) });
  builds.flatMap(({ outputFiles }) => outputFiles).forEach(writeIfChanged);
  (await Promise.all(library.outputFiles.map(toCommonJs))).forEach(writeIfChanged);
}

async function bundleLibrary(define) {
  return build({
    ...common,
    entryPoints: ENTRIES.map((name) => `src/${name}.ts`),
    outdir: 'dist',
    splitting: true,
    format: 'esm',
    external,
    plugins: [sharedJiti, nodeGlobalsForExeca],
    define: { ...define, ...(await bundlePage(root)) },
  });
}

/** The same file for a loader that cannot `require` an ES module, as Jest's cannot. The entries still share their chunks. */
async function toCommonJs({ path, text }) {
  const source = text.replace(/((?:from |import ?\(?)"\.\/[\w-]+)\.js"/g, '$1.cjs"');
  const { code } = await transform(source, {
    format: 'cjs',
    platform: 'node',
    target: common.target,
    supported: { 'dynamic-import': false },
  });
  return { path: path.replace(/\.js$/, '.cjs'), text: code };
}

function bundleHelper(format, name) {
  return build({
    ...common,
    entryPoints: ['src/helper.ts'],
    outfile: `dist/${name}`,
    format,
    minify: true,
    external: format === 'esm' ? external : [],
  });
}

function bundleCli(program) {
  const hash = createHash('sha256').update(program.outputFiles[0].text).digest('hex').slice(0, 16);
  return build({
    ...common,
    entryPoints: ['src/cli.ts'],
    outfile: 'dist/cli.cjs',
    format: 'cjs',
    define: { PROGRAM_HASH: JSON.stringify(hash) },
  });
}

/** One CommonJS file, since loading modules one by one would be most of a short command's time. */
async function bundleCliProgram(define) {
  const result = await build({
    ...common,
    entryPoints: ['src/cli/program.ts'],
    outfile: 'dist/cli-program.cjs',
    format: 'cjs',
    minify: true,
    // Code that comes from V8's cache cannot `import()`.
    supported: { 'dynamic-import': false },
    mainFields: ['module', 'main'],
    external: external.filter((name) => !BUILT_INTO_CLI.includes(name)),
    plugins: [quickStart, sharedJiti],
    // The toolkit's checks are for an app's own reducers and actions, and the CLI has none.
    define: { ...define, 'process.env.NODE_ENV': '"production"' },
  });
  // esbuild leaves regular expressions as they are, and one character beyond ASCII makes Node slower to read it all.
  const escape = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const outputFiles = result.outputFiles.map(({ path, text }) => ({
    path,
    text: text.replace(/[\x80-\uffff]/g, escape),
  }));
  return { ...result, outputFiles };
}

/** jiti's own entry point loads its compiler in a way that no bundler can follow. */
function bundleJiti() {
  return build({
    ...common,
    stdin: { contents: `export { createJiti } from 'jiti/static';`, resolveDir: root },
    outfile: 'dist/jiti.cjs',
    format: 'cjs',
    minify: true,
    plugins: [unbundledImport],
  });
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
