import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isRecord } from '../../common/validation/check.js';
import { badInput, messageOf } from '../../common/errors.js';
import { readText } from '../config/data-file.js';

/** A folder's package.json, if it has one. It is read as Node and npm read it, so a key may stand twice. */
export function readManifest(folder: string): Record<string, unknown> | undefined {
  const file = join(folder, 'package.json');
  if (!existsSync(file)) return undefined;
  const text = readText(file);
  try {
    const data: unknown = JSON.parse(text);
    return isRecord(data) ? data : {};
  } catch (thrown) {
    throw badInput(`${file} is not JSON: ${messageOf(thrown)}`);
  }
}
