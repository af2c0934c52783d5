import nodeModule from 'node:module';
import { dirname, isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The path of one of the package's own programs. `dist/` is flat, so they stand beside whichever file this is built into. */
export function besideThisModule(name: string): string | undefined {
  const file = runningFile();
  const path = file?.startsWith('file:') ? fileURLToPath(file) : file;
  return path && isAbsolute(path) ? join(dirname(path), name) : undefined;
}

/** As `createRequire`, which webpack would try to follow while it builds the app. */
export function requireFrom(file: string): NodeJS.Require {
  return Reflect.get(nodeModule, 'createRequire')(file);
}

/** Asks the call stack. webpack would replace `import.meta.url` with a path on the machine that built the app. */
function runningFile(): string | undefined {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- It is put back as it was.
  const { prepareStackTrace } = Error;
  try {
    Error.prepareStackTrace = (_, sites) => sites[0]?.getFileName();
    const file: unknown = new Error().stack;
    return typeof file === 'string' ? file : undefined;
  } catch {
    // The host has frozen `Error`.
    return undefined;
  } finally {
    if (Error.prepareStackTrace !== prepareStackTrace) Error.prepareStackTrace = prepareStackTrace;
  }
}
