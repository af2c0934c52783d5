// The esbuild plugins of scripts/bundle.js.
import { readFileSync } from 'node:fs';

/** Keeps out of the CLI what most of its starts would never use. */
export const quickStart = {
  name: 'quick-start',
  setup({ onResolve, onLoad }) {
    // The inspector carries its page, which no other command should have to read.
    onResolve({ filter: /\/inspector\.js$/ }, () => ({ path: './inspector.js', external: true }));
    // Commander wants this only for subcommands that are programs of their own, and we have none.
    onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      /[\\/]commander[\\/]/.test(importer) ? { path, namespace: 'unused' } : undefined,
    );
    // Loading execa takes a seventh of a short command's time, so the CLI spawns as a helper does.
    onLoad({ filter: /spawn-with-execa\.ts$/ }, () => ({
      contents: `export { spawnDirectly as spawnWithExeca } from './spawn-directly.js';`,
    }));
    onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: '' }));
  },
};

/** jiti is 1.7 MB, so every build loads the one copy in dist/. */
export const sharedJiti = {
  name: 'shared-jiti',
  setup({ onResolve }) {
    onResolve({ filter: /^jiti\/static$/ }, () => ({ path: './jiti.cjs', external: true }));
  },
};

/** jiti imports the packages that a config file names. An app's bundler would take that `import()` for its own to resolve. */
export const unbundledImport = {
  name: 'unbundled-import',
  setup({ onLoad }) {
    onLoad({ filter: /jiti-static\.mjs$/ }, ({ path }) => {
      const source = readFileSync(path, 'utf8');
      if (!source.includes('(id) => import(id)')) throw new Error(`${path} has changed. Look for its import() again.`);
      return { contents: source.replace('(id) => import(id)', `new Function('id', 'return import(id)')`) };
    });
  },
};

const NODE_GLOBALS = {
  TextEncoder: `import { TextEncoder } from 'node:util';`,
  TextDecoder: `import { TextDecoder } from 'node:util';`,
  AbortController: `import nodeUtil from 'node:util';
    const AbortController = globalThis.window?.document ? nodeUtil.transferableAbortController().constructor : globalThis.AbortController;`,
};

/** A jsdom test environment lacks or replaces these globals, and execa and its dependencies need Node's. */
export const nodeGlobalsForExeca = {
  name: 'node-globals-for-execa',
  setup({ onLoad }) {
    onLoad({ filter: /node_modules[\\/](execa|get-stream)[\\/].*\.js$/ }, ({ path }) => {
      const source = readFileSync(path, 'utf8');
      const needed = Object.keys(NODE_GLOBALS).filter((name) => source.includes(`new ${name}(`));
      return { contents: [...needed.map((name) => NODE_GLOBALS[name]), source].join('\n') };
    });
  },
};
