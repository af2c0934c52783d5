import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compileFunction } from 'node:vm';
import { isRecord } from '../../reducers/validation/check.js';
import { readDataFile } from '../config/data-file.js';

/** Such a file is not for transpiling, which would make it strict, and so refuse the likes of `'\033[1m'`. */
export function isCommonJs(file: string, source: string): boolean {
  if (!(file.endsWith('.cjs') || (file.endsWith('.js') && !isInModulePackage(dirname(file))))) return false;
  try {
    compileFunction(source);
    return true;
  } catch {
    return false;
  }
}

function isInModulePackage(folder: string): boolean {
  const manifest = join(folder, 'package.json');
  if (!existsSync(manifest)) return folder !== dirname(folder) && isInModulePackage(dirname(folder));
  const { data } = readDataFile(manifest);
  return isRecord(data) && data.type === 'module';
}
