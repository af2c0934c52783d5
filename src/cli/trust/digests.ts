import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { isRecord } from '../../../common/validation/check.js';
import { readDataFile, readText } from '../../config/data-file.js';
import { isCode, isFile } from '../../config/find.js';

export type Digests = Record<string, string>;

export async function digestsOf(configFile: string): Promise<Digests> {
  const files = await sourcesOf(configFile);
  return Object.fromEntries(files.map((file) => [file, digestOf(file, file === configFile)]));
}

/** A config file, and the files that it imports. */
export async function sourcesOf(configFile: string): Promise<string[]> {
  return isCode(configFile) ? (await import('./imports.js')).withImports(configFile) : [configFile];
}

export function isUnchanged(configFile: string, digests: Digests): boolean {
  try {
    return Object.entries(digests).every(
      ([file, digest]) => isFile(file) && digestOf(file, file === configFile) === digest,
    );
  } catch {
    // It could be read when it was trusted.
    return false;
  }
}

/** Of a package.json that is the config only the `cmdux` key counts, so that a new dependency keeps the trust. */
function digestOf(file: string, isConfig: boolean): string {
  const manifest = isConfig && basename(file) === 'package.json' && readDataFile(file).data;
  const text = isRecord(manifest) ? JSON.stringify(manifest.cmdux ?? null) : readText(file);
  return createHash('sha256').update(text).digest('hex');
}
