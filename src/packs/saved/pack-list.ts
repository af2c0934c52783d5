import { join } from 'node:path';
import * as v from 'valibot';
import { nameSchema } from '../../../reducers/options/run-options.js';
import { parseOrThrow } from '../../../common/validation/check.js';
import { badInput } from '../../../common/errors.js';
import { suggest } from '../../../common/validation/suggest.js';
import { isCommandName, namespaceSchema } from '../names.js';
import { cloneFolder, listFile } from '../places.js';
import { changeSaved, readSaved, type Format } from './saved-file.js';

const names = v.array(v.pipe(v.string(), v.check(isCommandName, 'is no command name')));
const packSchema = v.object({
  namespace: namespaceSchema,
  /** A folder, or with `clone` a git URL. */
  source: nameSchema,
  /** Where the pack is inside its source. */
  path: nameSchema,
  clone: v.optional(v.pipe(v.string(), v.uuid('must be a UUID'))),
  /** What the map held at the last link or update. */
  listed: names,
  /** What the code held besides. */
  unlisted: names,
});

export type LinkedPack = v.InferOutput<typeof packSchema>;

const FORMAT: Format<LinkedPack[]> = { name: 'cmdux-packs', version: 1, schema: v.array(packSchema), empty: () => [] };

export function readPacks(home: string): LinkedPack[] {
  return readSaved(listFile(home), FORMAT);
}

export function changePacks(home: string, change: (packs: LinkedPack[]) => LinkedPack[]): void {
  changeSaved(listFile(home), FORMAT, change);
}

export function findPack(packs: readonly LinkedPack[], name: string): LinkedPack {
  const wanted = parseOrThrow(namespaceSchema, name, "A pack's name");
  const found = packs.find(({ namespace }) => namespace === wanted);
  if (found) return found;
  const linked = packs.map(({ namespace }) => namespace);
  throw badInput(`No pack is linked as "${wanted}".${suggest(wanted, linked) || ' See `cmdux list`.'}`);
}

export function folderOf(home: string, { source, clone, path }: Pick<LinkedPack, 'source' | 'clone' | 'path'>): string {
  return join(clone ? cloneFolder(home, clone) : source, path);
}
