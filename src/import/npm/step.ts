/** The scripts of a package.json by name, in the file's order. */
export type Scripts = ReadonlyMap<string, string>;

/** What a script does, in the terms that a task list has. */
export type Step = ShellStep | ScriptStep | GroupStep;

export interface ShellStep {
  kind: 'shell';
  source: string;
  title?: string;
}

/** A call of another script, with its `pre` and `post` scripts. */
export interface ScriptStep {
  kind: 'script';
  name: string;
  words: Word[];
  /** The call has a `--`, so words that are added to it reach the script. */
  isOpen: boolean;
}

export interface GroupStep {
  kind: 'group';
  steps: Step[];
  concurrent?: true | number;
  /** The other steps go on after one has failed. */
  continues?: boolean;
  env?: Record<string, string>;
}

/** A word of a script in which the shell has nothing to compute. */
export interface Word {
  text: string;
  raw: string;
}

/** What the reader of a runner, such as `run-s`, has to work with. */
export interface Reading {
  scripts: Scripts;
  /** Reads a command line that the runner would give to a shell. */
  read: (source: string) => Step;
  /** Tells the user of a difference. The text continues "x is imported, but …". */
  remark: (text: string) => void;
}

/** Converts the words after a runner's name. It calls `leaveOut` if no list does the same. */
export type ReadRunner = (words: Word[], reading: Reading) => Step;
