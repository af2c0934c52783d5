// A config file's directories are made absolute when it is read, before anyone knows who will use a list and with which
// `on`. What the file said is kept beside the options, for a command that turns out to run on another machine.
export const DIRECTORY_OPTIONS = ['cwd', 'localDir'] as const;

type DirectoryOption = (typeof DIRECTORY_OPTIONS)[number];
type Directories = Partial<Record<DirectoryOption, unknown>>;

export type AnchoredDirectories = Partial<Record<DirectoryOption, { anchored: unknown; written: unknown }>>;

const writtenOptions = new WeakMap<object, Directories>();

/** Remembers which options `changed` was made from, and gives it back. */
export function keepAsWritten<Options extends object>(changed: Options, original: object = {}): Options {
  writtenOptions.set(changed, writtenOptions.get(original) ?? original);
  return changed;
}

/** The anchored directories inside a task. One that the task sets replaces the outer one. */
export function anchoredInside(
  options: Directories | undefined,
  outer: AnchoredDirectories | undefined,
): AnchoredDirectories | undefined {
  let inside = outer;
  for (const name of DIRECTORY_OPTIONS) {
    const anchored = options?.[name];
    if (anchored === undefined) continue;
    inside = { ...inside, [name]: { anchored, written: writtenOptions.get(options!)?.[name] ?? anchored } };
  }
  return inside;
}
