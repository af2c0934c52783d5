import { existsSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import iconv from 'iconv-lite';
import type { TaskList } from '../../../middleware/tasks/definition.js';
import type { Mapping } from '../../../reducers/mapper/mapping.js';
import { badInput } from '../../../common/errors.js';
import { encodingOf } from '../../../middleware/text/decode.js';
import { replaceFile } from '../../home/replace-file.js';
import { isCode } from '../../config/find.js';
import { readConfig } from '../../config/read-config.js';
import { mergeLists, mergeMappings, type Merged } from './merge.js';

/** Adds mappings to a JSON config, or starts one. Every byte that the file had stays. */
export function addToConfig(file: string, mappings: Mapping[]): Promise<Omit<Merged, 'text'>> {
  return editConfig(file, (text, key) => mergeMappings(text, mappings, key));
}

export function addListsToConfig(
  file: string,
  lists: ReadonlyMap<string, TaskList | string>,
): Promise<Omit<Merged, 'text'>> {
  return editConfig(file, (text, key) => mergeLists(text, lists, key));
}

async function editConfig(file: string, edit: (text: string, key?: string) => Merged): Promise<Omit<Merged, 'text'>> {
  await mappingsIn(file);
  const key = basename(file) === 'package.json' ? 'cmdux' : undefined;
  const merge = (): Merged & { bytes: Uint8Array } => {
    const old = existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
    const merged = edit(iconv.decode(old, encodingOf(old), { stripBOM: false }), key);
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
      `${file} is not JSON, so cmdux does not edit it. Leave out --write and paste what is printed into it, or name a JSON file.`,
    );
  }
  return existsSync(file) ? (await readConfig(file)).mappings : [];
}
