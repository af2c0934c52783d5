import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The path of one of the package's own programs. `dist/` is flat, so they stand beside whichever file this is built into. */
export function besideThisModule(name: string): string | undefined {
  // A CommonJS bundle has no `import.meta.url`.
  const url = import.meta.url as string | undefined;
  return url?.startsWith('file:') ? join(dirname(fileURLToPath(url)), name) : undefined;
}
