import { existsSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import iconv from 'iconv-lite';
import type { Mapping } from '../../../reducers/mapper/mapping.js';
import { badInput } from '../../../reducers/validation/errors.js';
import { isCode } from '../../config/find.js';
import { readConfig } from '../../config/read-config.js';
import { mergeMappings, type Merged } from './merge.js';
import { replaceFile } from './replace-file.js';

/** Adds mappings to a JSON config, or starts one. Every byte that the file had stays. */
export async function addToConfig(file: string, mappings: Mapping[]): Promise<Omit<Merged, 'text'>> {
  await mappingsIn(file);
  const bytes = existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
  const encoding = encodingOf(bytes);
  const key = basename(file) === 'package.json' ? 'cmdux' : undefined;
  const { text, added, kept } = mergeMappings(iconv.decode(bytes, encoding, { stripBOM: false }), mappings, key);
  if (added.length > 0) replaceFile(file, iconv.encode(text, encoding));
  return { added, kept };
}

/** What a config has so far. It throws unless the file is one that can be added to. */
export async function mappingsIn(file: string): Promise<Mapping[]> {
  if (isCode(file) || /\.ya?ml$/.test(file)) {
    throw badInput(
      `${file} is not JSON, so cmdux does not edit it. Leave out --write and paste what is printed into its mappings, or name a JSON file.`,
    );
  }
  return existsSync(file) ? (await readConfig(file)).mappings : [];
}

/** JSON starts with an ASCII character, and in UTF-16 one half of that is zero. */
function encodingOf(bytes: Buffer): string {
  const zero = bytes.indexOf(0);
  return zero < 0 ? 'utf8' : zero % 2 ? 'utf16le' : 'utf16be';
}
