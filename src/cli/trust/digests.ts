import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { isRecord } from '../../../common/validation/check.js';
import { toPath } from '../../../middleware/exec/stdio.js';
import type { Mapping } from '../../../reducers/mapper/mapping.js';
import type { EnvFile } from '../../../reducers/options/run-options.js';
import { readDataFile, readText } from '../../config/data-file.js';
import { isCode, isFile } from '../../config/find.js';
import type { Config } from '../../config/read-config.js';

/** In place of a digest, for a file that ends the trust by appearing. */
const ABSENT = 'absent';

export type Digests = Record<string, string>;

export async function digestsOf(configFile: string): Promise<Digests> {
  const files = await sourcesOf(configFile);
  return Object.fromEntries(files.map((file) => [file, digestOf(file, file === configFile)]));
}

/** A config file, and the files that it imports. */
export async function sourcesOf(configFile: string): Promise<string[]> {
  return isCode(configFile) ? (await import('./imports.js')).withImports(configFile) : [configFile];
}

/** The env files that a bare alias would read. They can set `NODE_OPTIONS` and its like, so trust covers them too. */
export function digestsOfEnvFiles({ defaults, mappings }: Config): Digests {
  const files = [defaults.envFile ?? [], mappings.flatMap(envFilesOf)].flat();
  const paths = files.map((each) => toPath(typeof each === 'string' ? each : each.file));
  return Object.fromEntries(paths.map((file) => [file, digestOf(file, false)]));
}

/** The first file that is not as it was. */
export function findChanged(configFile: string, digests: Digests): string | undefined {
  return Object.keys(digests).find((file) => {
    try {
      return digestOf(file, file === configFile) !== digests[file];
    } catch {
      // It could be read when it was trusted.
      return true;
    }
  });
}

function envFilesOf({ run, mappings = [] }: Mapping): EnvFile[] {
  return [run?.envFile ?? [], mappings.flatMap(envFilesOf)].flat();
}

/** Of a package.json that is the config only the `cmdux` key counts, so that a new dependency keeps the trust. */
function digestOf(file: string, isConfig: boolean): string {
  if (!isFile(file)) return ABSENT;
  const manifest = isConfig && basename(file) === 'package.json' && readDataFile(file).data;
  const text = isRecord(manifest) ? JSON.stringify(manifest.cmdux ?? null) : readText(file);
  return createHash('sha256').update(text).digest('hex');
}
