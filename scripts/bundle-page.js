import { build } from 'esbuild';
import { licences } from './licences.js';

/** Builds the inspector's page, as the constants that src/inspector/server/files.ts serves. */
export async function bundlePage(root) {
  const [page, xterm] = await Promise.all([
    bundleForBrowser(root, ['main.tsx', 'page.css']),
    bundleForBrowser(root, ['terminal/xterm.ts']),
  ]);
  return {
    PAGE_SCRIPT: JSON.stringify(page.script),
    PAGE_STYLE: JSON.stringify(page.style),
    XTERM_SCRIPT: JSON.stringify(xterm.script),
  };
}

async function bundleForBrowser(root, entries) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: entries.map((entry) => `src/inspector/page/${entry}`),
    outdir: 'page',
    bundle: true,
    external: ['./xterm.js'],
    minify: true,
    format: 'esm',
    target: ['chrome123', 'firefox125', 'safari17.5'],
    legalComments: 'none',
    metafile: true,
    write: false,
  });
  const text = (extension) => outputFiles.find(({ path }) => path.endsWith(extension))?.text;
  return { script: text('.js') + licences(root, metafile), style: text('.css') };
}
