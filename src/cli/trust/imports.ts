import { dirname, resolve } from 'node:path';
import { readText } from '../../config/data-file.js';
import { isCode, isFile } from '../../config/find.js';

const RELATIVE_IMPORT = /\b(?:from|import|require)[\s(]*["'`](\.\.?(?:\/[^"'`\n]*)?)["'`]/g;
const EXTENSIONS = ['.js', '.mjs', '.cjs', '.ts', '.tsx', '.mts', '.cts', '.json'];

/**
 * A file and those that it imports by a relative path, at any depth. It runs none of them. An import that this misses
 * can only leave a trusted config out of date, since what is used is the copy in the trust list.
 */
export function withImports(entry: string): string[] {
  const files = new Set([entry]);
  for (const file of files) {
    if (!isCode(file)) continue;
    for (const [, specifier] of readText(file).matchAll(RELATIVE_IMPORT)) {
      for (const found of spellingsOf(resolve(dirname(file), specifier!)).filter(isFile)) files.add(found);
    }
  }
  return [...files];
}

/** Every file that an import could mean. TypeScript imports `a.ts` as `a.js`. */
function spellingsOf(path: string): string[] {
  return [
    path,
    path.replace(/\.([cm]?)js$/, '.$1ts'),
    ...EXTENSIONS.flatMap((extension) => [path + extension, resolve(path, `index${extension}`)]),
  ];
}
