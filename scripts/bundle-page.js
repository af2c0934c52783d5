import { build } from 'esbuild';
import { licences } from './licences.js';

/** Builds the inspector's page, as the two constants that src/inspector/server/files.ts serves. */
export async function bundlePage(root) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: ['src/inspector/page/main.tsx', 'src/inspector/page/page.css'],
    outdir: 'page',
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome123', 'firefox125', 'safari17.5'],
    legalComments: 'none',
    metafile: true,
    write: false,
  });
  const text = (extension) => outputFiles.find(({ path }) => path.endsWith(extension)).text;
  return {
    PAGE_SCRIPT: JSON.stringify(text('.js') + licences(root, metafile)),
    PAGE_STYLE: JSON.stringify(text('.css')),
  };
}
