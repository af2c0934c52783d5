import { realpathSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { CmduxError, codeOf, excerpt, messageOf } from '../../../common/errors.js';
import { besideThisModule, requireFrom } from '../helper/package-files.js';

const PACKAGE = '@lydell/node-pty';
const INSTALL = `npm install ${PACKAGE}@1.1`;

/**
 * The files from which the app would find its own packages: this one, wherever a bundler has put it, and the main script.
 * The current directory is left out, since it may be a project that the user has only opened.
 */
export function findAppFiles(): string[] {
  return [besideThisModule('package.json'), findMainScript()].filter((file) => file !== undefined);
}

function findMainScript(): string | undefined {
  try {
    const [, script = ''] = process.argv;
    // Under `node -e`, it is only an argument.
    return isAbsolute(script) ? realpathSync(script) : undefined;
  } catch {
    return undefined;
  }
}

/** Gives `load` a `require` that stands in the optional package, and that an app's bundler leaves alone. */
export function loadNodePty<Loaded>(appFiles: string[], load: (require: NodeJS.Require) => Loaded): Loaded {
  const entry = appFiles.map(resolvePackage).find(Boolean);
  if (!entry) {
    const message = `\`pty\` needs the package ${PACKAGE}, which was not found. Run \`${INSTALL}\`, and ship it with the app.`;
    throw new CmduxError({ code: 'SPAWN_FAILED', message });
  }
  try {
    return load(requireFrom(entry));
  } catch (error) {
    const message = `\`pty\` cannot load ${PACKAGE}. Run \`${INSTALL}\`. ${excerpt(messageOf(error), 300)}`;
    throw new CmduxError({ code: 'SPAWN_FAILED', message });
  }
}

function resolvePackage(from: string): string | undefined {
  try {
    return requireFrom(from).resolve(PACKAGE);
  } catch (error) {
    if (codeOf(error) === 'MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}
