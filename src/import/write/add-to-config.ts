import { existsSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import iconv from 'iconv-lite';
import type { Mapping } from '../../../reducers/mapper/mapping.js';
import { badInput } from '../../../common/errors.js';
import { encodingOf } from '../../../middleware/text/decode.js';
import { replaceFile } from '../../home/replace-file.js';
import { isCode } from '../../config/find.js';
import { readConfig } from '../../config/read-config.js';
import { mergeMappings, type Merged } from './merge.js';

/** Adds mappings to a JSON config, or starts one. Every byte that the file had stays. */
export async function addToConfig(file: string, mappings: Mapping[]): Promise<Omit<Merged, 'text'>> {
  await mappingsIn(file);
  const key = basename(file) === 'package.json' ? 'cmdux' : undefined;
  const merge = (): Merged & { bytes: Uint8Array } => {
    const old = existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
    const merged = mergeMappings(iconv.decode(old, encodingOf(old), { stripBOM: false }), mappings, key);
    return { ...merged, bytes: iconv.encode(merged.text, encodingOf(old)) };
  };
  let merged = merge();
  // Reads the file again under the lock, since another process may have written to it meanwhile.
  if (merged.added.length > 0) replaceFile(file, () => (merged = merge()).bytes);
  return { added: merged.added, kept: merged.kept };
}

/** What a config has so far. It throws unless the file is one that can be added to. */
export async function mappingsIn(file: string): Promise<Mapping[]> {
  if (isCode(file) || /\.ya?ml$/i.test(file)) {
    throw badInput(
      `${file} is not JSON, so cmdux does not edit it. Leave out --write and paste what is printed into its mappings, or name a JSON file.`,
    );
  }
  return existsSync(file) ? (await readConfig(file)).mappings : [];
}
