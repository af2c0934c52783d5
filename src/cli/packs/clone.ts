import { existsSync, mkdirSync, realpathSync, rmSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import type { RunOptions } from '../../../reducers/options/run-options.js';
import { isRecord } from '../../../common/validation/check.js';
import { badInput, CmduxError } from '../../../common/errors.js';
import { readManifest } from '../../packs/manifest.js';
import { cloneFolder } from '../../packs/places.js';
import { startEngine } from '../engine.js';
import { warn } from '../exit.js';
import type { Origin } from './origin.js';

/** Inside a git hook these point at the user's own repository. */
const OUTSIDE_ANY_REPOSITORY = { GIT_DIR: null, GIT_WORK_TREE: null, GIT_INDEX_FILE: null, GIT_OBJECT_DIRECTORY: null };
const NPM_INSTALL = ['npm', 'install', '--omit=dev', '--ignore-scripts', '--no-audit', '--no-fund'];

/** Clones a pack, and installs the packages that it depends on. */
export async function clonePack(home: string, clone: string, { source, path }: Origin): Promise<void> {
  warn(`The code from ${source} will run with your rights. Use it only if you trust its authors.`);
  const root = cloneFolder(home, clone);
  mkdirSync(dirname(root), { recursive: true, mode: 0o700 });
  await run(`clone ${source}`, ['git', 'clone', '--quiet', '--', source, root], { env: OUTSIDE_ANY_REPOSITORY });

  const folder = join(root, path);
  if (!existsSync(folder)) throw badInput(`${source} has no folder ${path}. Check --path.`);
  if (!(realpathSync(folder) + sep).startsWith(realpathSync(root) + sep))
    throw badInput(`--path must stay inside the source, and ${path} is a link that leaves it.`);
  for (const cwd of [...new Set([root, folder])].filter(lacksPackages)) {
    await run(`install the dependencies of ${source}`, NPM_INSTALL, { cwd });
  }
}

export function removeClone(home: string, clone: string | undefined): void {
  if (clone) rmSync(cloneFolder(home, clone), { recursive: true, force: true, maxRetries: 3 });
}

/** Whether the pack has dependencies to install. myclt and cmdux do not count, since `pack-host` supplies them. */
function lacksPackages(folder: string): boolean {
  const dependencies = readManifest(folder)?.dependencies;
  const names = isRecord(dependencies) ? Object.keys(dependencies) : [];
  return names.some((name) => !['myclt', 'cmdux'].includes(name) && !existsSync(join(folder, 'node_modules', name)));
}

/** Runs a command on the terminal, so that git can ask for a password. The user's aliases do not apply. */
async function run(purpose: string, words: string[], options: RunOptions): Promise<void> {
  const engine = startEngine({}, { history: false });
  const { error } = await engine.run(words, { ...options, interactive: true });
  await engine.close();
  if (error) throw new CmduxError({ code: error.code, message: `Could not ${purpose}: ${error.message}` });
}
