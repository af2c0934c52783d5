import { dirname } from 'node:path';
import { compileFunction } from 'node:vm';
import { readManifest } from './manifest.js';

/**
 * A CommonJS file must not be transpiled. That would put it in strict mode, which refuses escapes such as `'\033[1m'`.
 */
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
  const manifest = readManifest(folder);
  return manifest ? manifest.type === 'module' : folder !== dirname(folder) && isInModulePackage(dirname(folder));
}
