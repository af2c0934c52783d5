import { build } from 'esbuild';

const shared = {
  absWorkingDir: import.meta.dirname,
  outdir: 'dist',
  bundle: true,
  // Not tsconfig.json, whose paths lead to cmdux's source. An app bundles the built package.
  tsconfigRaw: { compilerOptions: { jsx: 'react-jsx' } },
  // Both are harmless, and esbuild reports them only because cmdux is linked from outside node_modules.
  logOverride: { 'ignored-bare-import': 'silent', 'empty-import-meta': 'silent' },
};

await build({
  ...shared,
  entryPoints: { main: 'main/main.ts', helper: 'cmdux/helper', preload: 'cmdux/electron/preload' },
  platform: 'node',
  external: ['electron'],
  outExtension: { '.js': '.cjs' },
});

await build({
  ...shared,
  entryPoints: ['renderer/index.html', 'renderer/renderer.tsx', 'renderer/style.css'],
  loader: { '.html': 'copy' },
  minify: true,
});
