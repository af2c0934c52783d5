import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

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

/** Not every package has a licence comment in its source, so each one's licence file goes in whole. */
function licences(root, { outputs }) {
  const inputs = Object.values(outputs).flatMap((output) => Object.keys(output.inputs));
  const packages = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const notices = [...packages].sort().map((directory) => {
    const file = readdirSync(join(root, directory)).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${directory} is bundled into the inspector's page, but has no licence file.`);
    const name = directory.split('node_modules/').at(-1);
    return `/*! ${name}\n\n${readFileSync(join(root, directory, file), 'utf8').trim()}\n*/\n`;
  });
  return notices.join('');
}
