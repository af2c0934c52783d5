import { mkdirSync, readFileSync } from 'node:fs';
import Module from 'node:module';
import { dirname } from 'node:path';
import { badInput } from '../../../common/errors.js';
import { isRecord } from '../../../common/validation/check.js';
import { requireFrom } from '../../../middleware/runner/helper/package-files.js';
import { defineCommand, defineCommands } from '../../pack.js';
import { isCommonJs } from '../commonjs.js';
import { cacheFolder } from '../places.js';
import { log } from './log.js';

const helpers = { defineCommand, defineCommands };
const SUPPLIED: Record<string, object> = {
  'cmdux/pack': helpers,
  'myclt/functions/helpers': helpers,
  'myclt/functions/helpers.js': helpers,
  // As an early myclt spelled it.
  'myclt/functions/Helpers': helpers,
  'myclt/functions/loggers': log,
  'myclt/functions/loggers.js': log,
};

/** Runs a pack's file, be it CommonJS, ESM or TypeScript, and gives what it exports. */
export async function loadCommands(home: string, file: string): Promise<unknown> {
  supplyToRequire();
  try {
    const require = requireFrom(file);
    const source = readFileSync(file, 'utf8');
    const loaded: unknown = isCommonJs(file, source) ? require(file) : await transpileAndRun(home, file, source);
    return isRecord(loaded) && isRecord(loaded.default) ? loaded.default : loaded;
  } catch (thrown) {
    throw explainMissingPackage(thrown, dirname(file)) ?? thrown;
  }
}

async function transpileAndRun(home: string, filename: string, source: string): Promise<unknown> {
  const { createJiti } = await import('jiti/static');
  const fsCache = cacheFolder(home);
  mkdirSync(fsCache, { recursive: true, mode: 0o700 });
  const jiti = createJiti(filename, { fsCache, virtualModules: SUPPLIED });
  // Left to choose, jiti tries Node first, and runs a file that fails there a second time.
  return jiti.evalModule(source, { filename, async: true, forceTranspile: true });
}

/** CommonJS files are loaded by Node, which knows nothing of jiti's virtual modules. */
function supplyToRequire(): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is called on a module below
  const { require } = Module.prototype;
  Module.prototype.require = function (this: Module, id: string): unknown {
    return Object.hasOwn(SUPPLIED, id) ? SUPPLIED[id] : require.call(this, id);
  };
}

function explainMissingPackage(thrown: unknown, folder: string): Error | undefined {
  const name = thrown instanceof Error && /^Cannot find (?:module|package) '([\w@][^':]*)'/.exec(thrown.message)?.[1];
  if (!name) return undefined;
  return badInput(`The pack needs "${name}", which is not installed. Run \`npm install\` in ${folder}.`);
}
