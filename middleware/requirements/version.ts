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

/** The first thing in a program's output that reads as its version. */
export function findVersion(output: string): Version | undefined {
  for (const line of output.slice(0, 4096).split('\n')) {
    const start = line.trim().slice(0, 200);
    const match = NOISE.test(start) ? null : (DOTTED.exec(start) ?? WHOLE.exec(start));
    if (!match) continue;
    const [rawVersion, major, minor = 0, patch = 0] = match;
    return { version: [major, minor, patch].map(Number).join('.'), rawVersion };
  }
  return undefined;
}
