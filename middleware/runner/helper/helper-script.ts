import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { besideThisModule } from './package-files.js';

/** scripts/bundle.js puts the built helper here, so that it comes along when an app bundles cmdux. */
declare const HELPER_SOURCE: string;

const FILE_NAME = 'cmdux-helper.cjs';

/** The file that a helper is launched from. */
export interface HelperScript {
  file: string;
  /** Called once the helper has read the file, or never will. */
  release: () => void;
}

/** The file that the app named, or else the package's own, or else a temporary copy of that. */
export function findHelperScript(given: string | undefined): HelperScript {
  const file = given === undefined ? besideThisModule(FILE_NAME) : resolve(given);
  if (file !== undefined && existsSync(file)) return { file, release: () => {} };
  if (given !== undefined)
    throw new Error(`${file} is missing. Leave \`file\` out, or give the path of a copy of "cmdux/helper".`);
  return writeTemporaryScript();
}

/** The helper as one CommonJS script, which needs nothing but `require`. */
export function readHelperSource(): string {
  return HELPER_SOURCE;
}

function writeTemporaryScript(): HelperScript {
  // Only this user can enter the directory, so nobody else can swap the file.
  const directory = mkdtempSync(join(tmpdir(), 'cmdux-'));
  const file = join(directory, FILE_NAME);
  const release = (): void => {
    process.off('exit', release);
    try {
      rmSync(directory, { recursive: true, force: true });
    } catch {
      // Windows may still have it open. The system clears its temporary files in time.
    }
  };
  process.on('exit', release);
  writeFileSync(file, HELPER_SOURCE);
  return { file, release };
}
