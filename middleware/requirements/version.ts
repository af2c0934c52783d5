export interface Version {
  /** Three numbers, as semver wants them: `2.23.0`. */
  version: string;
  /** As the program printed it: `2.23.0.windows.1`. */
  rawVersion: string;
}

/** Notices that some programs print before their version, often with other numbers in them. */
const NOISE = /^\W*(warn|notice|deprecat|picked up |\(node:)/i;
const DOTTED = /(?<![\d.])(\d+)\.(\d+)(?:\.(\d+))?(?:[\w.+-]*\w)?/;
/** `less 590`, `openjdk version "21"`, `v8`. */
const WHOLE = /(?<=^(?:\S+ )?(?:version )?"?v?)(\d+)(?![\w.])/i;

const PATH_START = String.raw`(?:[\\/]|\.\.?[\\/]|~/|[a-z]:[\\/]|\w+://)`;
/** In quotes, or up to the last word that still has a separator in it, as in `C:\Program Files\sdk-11.2\tool.exe`. */
const PATH = new RegExp(
  String.raw`(?<![^\s(=[])(?:"${PATH_START}[^"]*"|'${PATH_START}[^']*'|${PATH_START}\S*(?:(?: [^\s\\]+){0,3}? [^\s\\]*\\\S*)*)`,
  'gi',
);

/** The first thing in a program's output that reads as its version. */
export function findVersion(output: string, program = ''): Version | undefined {
  for (const line of withoutProgram(output.slice(0, 4096), program).split('\n')) {
    const start = withoutPaths(line.trim()).slice(0, 200);
    const match = NOISE.test(start) ? null : (DOTTED.exec(start) ?? WHOLE.exec(start));
    if (!match) continue;
    const [rawVersion, major, minor = 0, patch = 0] = match;
    return { version: [major, minor, patch].map(Number).join('.'), rawVersion };
  }
  return undefined;
}

/** A program may print the path that it was started by, spaces and all. */
function withoutProgram(output: string, program: string): string {
  return /[\\/]/.test(program) ? output.replaceAll(program, 'program') : output;
}

/** Paths and URLs often hold other numbers. `curl/8.5.0` is neither, since a path here begins at a root or with a dot. */
function withoutPaths(line: string): string {
  return line.replace(PATH, 'path');
}
