/**
 * Commands by name. An object nests more, and its `default` is its own command.
 *
 * @example
 * const commands: PackCommands = { db: { default: showStatus, migrate } }; // ns/db and ns/db/migrate
 */
export interface PackCommands {
  [name: string]: PackCommand | PackCommands;
}

/**
 * One command, which may be async. What it throws fails the run.
 *
 * @example
 * const count: PackCommand = ({ args, log }) => log.log(args.length);
 */
export type PackCommand = (context: PackContext) => unknown;

/**
 * What a command is given.
 *
 * @example
 * const build = ({ exec, args }: PackContext) => exec(args[0] === 'fast' ? 'make' : ['make clean', 'make']);
 */
export interface PackContext {
  /** The words after the command. */
  args: string[];
  /** What was typed, such as `db/migrate/up`. A `self` call does not change it. */
  command: string;
  /** The parts of `command` after the namespace. */
  subCommands: string[];
  log: PackLog;
  paths: { cwd: string; cwdResolve: (path?: string) => string };
  /** Calls another command of this pack, such as `migrate/up`, and returns what it returns. */
  self: (name: string, args?: unknown) => unknown;
  fromSelf: boolean;
  /** Lasts for this run, and is shared along `self` calls. */
  state: Collection;
  store: PackStore;
  /** Runs shell source and waits. Returns 0, or the exit code of the last that failed, which the run then ends with. */
  exec: (source: string | readonly string[], options?: ExecOptions) => number;
  myclt: () => Installation;
}

export interface ExecOptions {
  cwd?: string;
  /** The whole environment. */
  env?: Record<string, string | undefined>;
  shell?: string;
  timeout?: number;
  stdio?: 'inherit' | 'ignore';
}

export interface Installation {
  /** Of cmdux. */
  version: string;
  /** The pack's folder, the file of its store, and the folder that holds all packs' state. */
  paths: { pack: string; store: string; home: string };
  /** Resolves a path from where cmdux is installed. */
  myCltPath: (path?: string) => string;
  /** Resolves a path from `paths.home`. */
  dotMyCltPath: (path?: string) => string;
}

type Level = 'info' | 'success' | 'warning' | 'error';

/**
 * `warning` and `error` write to stderr, and the rest to stdout. `errorAndExit` exits with 1.
 *
 * @example
 * if (!args[0]) log.errorAndExit('Name a branch.');
 */
export type PackLog = Record<Level, (message: unknown, cause?: unknown) => void> &
  Record<`${Level}AndExit`, (message: unknown, cause?: unknown) => never> & {
    log: (...values: unknown[]) => void;
    logAndExit: (...values: unknown[]) => never;
    emptyLine: () => void;
  };

/**
 * Values by dotted path.
 *
 * @example
 * state.set('user.name', 'Ada').get('user'); // { name: 'Ada' }
 */
export interface Collection {
  get: <Value = unknown>(path: string, fallback?: Value) => Value;
  /** An object sets each of its keys. */
  set: (path: string | Record<string, unknown>, value?: unknown) => Collection;
  has: (path: string) => boolean;
  unset: (path: string) => Collection;
  keys: () => string[];
  all: () => Record<string, unknown>;
}

/**
 * JSON values by dotted path, kept on disk for the namespace.
 *
 * @example
 * store.set('runs', store.get('runs', 0) + 1);
 * store.commitChanges();
 */
export interface PackStore extends Pick<Collection, 'get' | 'has'> {
  set: (path: string | Record<string, unknown>, value?: unknown) => void;
  unset: (path: string) => void;
  clear: () => void;
  /** Saves what this run changed. Nothing is saved without it. */
  commitChanges: () => void;
  /** A copy of everything. */
  collection: () => Collection;
}
