import { win32 } from 'node:path';

const DEFAULT_EXTENSIONS = '.COM;.EXE;.BAT;.CMD';
/** `\tools` and `C:tools` depend on the current directory, though Node calls the first absolute. */
const FULL_PATH = /^([a-z]:[\\/]|[\\/]{2})/i;

interface Search {
  cwd: string;
  /** The value of PATH. */
  path?: string;
  /** The value of PATHEXT. */
  extensions?: string;
}

/**
 * The files that a program's name may mean on Windows, best first. Windows would try `cwd` before the PATH, which lets
 * any folder that a user opens supply its own `git`. So a bare name is sought only in the PATH's full directories.
 */
export function listWindowsCandidates(program: string, { cwd, path = '', extensions }: Search): string[] {
  const name = program.replaceAll('"', '');
  const directories = /[\\/]|^[a-z]:/i.test(name) ? [cwd] : splitPath(path);
  const files = directories.map((directory) => win32.resolve(directory, name));
  const endings = (extensions || DEFAULT_EXTENSIONS).toLowerCase().match(/[^;\s]+/g) ?? [];
  const hasEnding = [...endings, '.exe', '.com'].includes(win32.extname(name).toLowerCase());
  const programs = files.flatMap((file) => [...(hasEnding ? [file] : []), ...endings.map((ending) => file + ending)]);
  // A script with no such ending comes last, since npm puts one for `sh` beside each `.cmd`.
  return hasEnding ? programs : [...programs, ...files];
}

function splitPath(path: string): string[] {
  const entries = path.match(/(?:"[^"]*"|[^;])+/g) ?? [];
  return entries.map((entry) => entry.replaceAll('"', '')).filter((entry) => FULL_PATH.test(entry));
}
