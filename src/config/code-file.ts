import { createJiti } from 'jiti/static';
import { badInput, messageOf } from '../../common/errors.js';
import { isRecord } from '../../common/validation/check.js';
import { isError } from '../../common/validation/kinds.js';
import { readText, type DataFile } from './data-file.js';

/** Runs a JavaScript or TypeScript config, and takes its default export. Types are not checked. */
export async function readCodeFile(file: string): Promise<DataFile> {
  const source = readText(file);
  try {
    // No caches: an app that loads its config again wants what the file says now.
    const jiti = createJiti(file, { fsCache: false, moduleCache: false, interopDefault: false });
    const loaded = await jiti.evalModule(source, { filename: file, async: true, forceTranspile: true });
    const data: unknown =
      isRecord(loaded) && 'default' in loaded ? await loaded.default : isRecord(loaded) ? { ...loaded } : loaded;
    return { data, lineOf: () => undefined };
  } catch (thrown) {
    const trace = isError(thrown) ? `${thrown.message}\n${thrown.stack}` : '';
    const line = /^:\d+/.exec(trace.slice(trace.indexOf(`${file}:`) + file.length))?.[0] ?? '';
    throw badInput(`${file}${line}: ${messageOf(thrown).split('\n')[0]!.trim()}`);
  }
}
