import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { isNode } from '../../middleware/runner/runtime.js';
import { codeCacheDirectory, historyDirectory } from '../home/home.js';

/** Each build and each Node has files of its own, which would otherwise pile up. */
const MAX_AGE_MS = 30 * 24 * 60 * 60 * 1000;

type ModuleBody = (module: { exports: unknown }, require: NodeJS.Require) => void;

/**
 * Loads a bundle in ASCII that has no `import()`, and keeps V8's compiled code for the next start. Node 20 lacks
 * `module.enableCompileCache`. `name` must change with the bundle, since V8 compares only its length.
 */
export function loadWithCodeCache(file: string, name: string): unknown {
  const cacheName = `${name}-${process.version}-${process.arch}`;
  const cachedData = isNode ? ifPossible(() => fs.readFileSync(join(codeCacheDirectory(), cacheName))) : undefined;
  const source = `(function (module, require) {${fs.readFileSync(file, 'latin1')}\n})`;
  const script = new Script(source, { filename: file, cachedData });
  if (isNode && script.cachedDataRejected !== false)
    process.once('exit', () => ifPossible(() => save(script, join(codeCacheDirectory(), cacheName))));

  const module = { exports: {} };
  (script.runInThisContext() as ModuleBody)(module, require);
  return module.exports;
}

function save(script: Script, file: string): void {
  const directory = dirname(file);
  // Someone who always says `--no-history` expects cmdux to write nothing.
  if (!fs.existsSync(historyDirectory())) return;
  fs.mkdirSync(directory, { mode: 0o700, recursive: true });
  fs.accessSync(directory, fs.constants.W_OK);
  for (const path of fs.readdirSync(directory).map((name) => join(directory, name))) {
    if (Date.now() - fs.statSync(path).mtimeMs > MAX_AGE_MS) fs.rmSync(path);
  }
  // V8 does not check all that it reads, so the file must be whole even after a crash.
  const draft = `${file}.${process.pid}`;
  try {
    fs.writeFileSync(draft, script.createCachedData(), { mode: 0o600, flush: true });
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** Without the cache, a start is only slower. */
function ifPossible<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
