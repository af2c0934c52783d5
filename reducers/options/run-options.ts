import * as v from 'valibot';
import { fields } from '../../common/validation/check.js';
import { ptySchema, type TerminalSize } from './terminal.js';

/** Where a stream comes from or goes. A string that starts with `file:` is a file URL. */
export type StdioTarget = 'pipe' | 'inherit' | 'ignore' | `file:${string}` | { file: string; append?: boolean };

/** How often to try again, and how long to wait: `delay` ms, times `backoff` after each try. */
export interface RetryOptions {
  count: number;
  delay?: number;
  backoff?: number;
}

/** A file of `NAME=value` lines. It must exist, unless it is `optional`. */
export type EnvFile = string | { file: string; optional?: boolean };

/**
 * Options that are plain data, and so may stand in an action, a mapping or a config file.
 *
 * @example
 * store.dispatch(mapAndRun('npm ls --json', { cwd: 'app', json: true, timeout: 30_000 }));
 */
export interface RunOptions {
  /** Waits until a release names this run's id. */
  hold?: boolean;
  /** Runs that share this name go one at a time, in order. They take no slot while they wait. */
  queue?: string;
  /** Which of the engine's `runners` runs it. `'default'` is the engine's own `runner`. */
  on?: string;
  /** Refuses to run on a remote runner. A config file sets it on a mapping whose program is beside the file. */
  localOnly?: boolean;
  /** Relative to the host's directory at the time of the dispatch. On a remote runner it is the far side's. */
  cwd?: string;
  /** The default `cwd`, the base of relative paths, and whose `node_modules/.bin` is searched after the PATH. */
  projectDir?: string;
  /** Added to the host's environment. `null` removes a variable. */
  env?: Record<string, string | null | undefined>;
  /** Sets the variables that neither the host nor `env` sets. Of several files, the later wins. */
  envFile?: EnvFile | EnvFile[];
  /** `false` starts from an empty environment. */
  extendEnv?: boolean;
  /** Looks in `node_modules/.bin` first, from `localDir` upwards. */
  preferLocal?: boolean;
  localDir?: string;
  /** Hands a string command, as it stands, to the system's shell or to the one named. */
  shell?: boolean | string;
  argv0?: string;
  uid?: number;
  gid?: number;
  /** Milliseconds for each attempt. 0 is no limit. */
  timeout?: number;
  /** Ends an attempt that has printed nothing for this many milliseconds, as `TIMEOUT`. 0 is no limit. */
  idleTimeout?: number;
  /** What cancel, timeout and close send first. The default is `SIGTERM`. */
  killSignal?: string | number;
  /** Milliseconds from `killSignal` to `SIGKILL`. The default is 5,000; `false` is never. */
  forceKillAfterDelay?: number | boolean;
  input?: string;
  inputFile?: string;
  stdin?: StdioTarget | StdioTarget[];
  stdout?: StdioTarget | StdioTarget[];
  /** `'stdout'` sends it wherever stdout goes, in the order in which the two were written. */
  stderr?: StdioTarget | StdioTarget[] | 'stdout';
  /** Adds `result.all`: both streams, interleaved. */
  all?: boolean;
  /** Gives output as arrays of lines. */
  lines?: boolean;
  /** `utf8` (the default), `buffer`, `hex`, `base64`, or a character set such as `cp850` or `shift_jis`. */
  encoding?: string;
  stripFinalNewline?: boolean;
  /** How much of each stream the result keeps, counted from the end. The default is 100,000,000. */
  maxBuffer?: number;
  /** Runs the first word as a Node script, with `ipc` on. */
  node?: boolean;
  nodePath?: string;
  nodeOptions?: string[];
  ipc?: boolean;
  /** The first message to a Node child. */
  ipcInput?: unknown;
  /** Lets the command outlive the host. */
  detached?: boolean;
  /** Parses stdout into `result.json`. */
  json?: boolean;
  /** Exit codes that count as success, besides 0. */
  okExitCodes?: number[];
  retry?: number | RetryOptions;
  /** Gives the command the terminal, so that editors and password prompts work. */
  interactive?: boolean;
  /** Runs the command on a pseudo-terminal, of 80 columns and 24 rows by default. Needs `@lydell/node-pty`. */
  pty?: boolean | Partial<TerminalSize>;
  /** Logs the command and its end (`'short'`), and its output too (`'full'` or `true`). */
  verbose?: boolean | 'none' | 'short' | 'full';
  /** Logs each line of output behind this text. */
  prefix?: string;
}

/** Timers overflow beyond this, and would fire at once. */
const MAX_DELAY_MS = 2 ** 31 - 1;

const flag = v.optional(v.boolean());
export const textSchema = v.pipe(v.string(), v.excludes('\0', 'must not contain a NUL character'));
export const nameSchema = v.pipe(textSchema, v.nonEmpty('must not be empty'));
export const countSchema = v.pipe(v.number(), v.integer('must be a whole number'), v.minValue(0));
export const delaySchema = v.pipe(v.number(), v.minValue(0), v.maxValue(MAX_DELAY_MS));

export const retryEntries = {
  count: countSchema,
  delay: v.optional(delaySchema),
  backoff: v.optional(v.pipe(v.number(), v.minValue(1), v.maxValue(100))),
};
export const retrySchema = v.union([countSchema, fields(retryEntries)]);

const namedTarget = v.pipe(
  v.string(),
  v.regex(/^(pipe$|inherit$|ignore$|file:)/, 'must be "pipe", "inherit", "ignore", a file: URL or { file }'),
) as v.GenericSchema<string, StdioTarget>;
const fileTarget = fields({ file: nameSchema, append: flag });
const targets = v.optional(v.union([v.array(v.union([namedTarget, fileTarget])), namedTarget, fileTarget]));

const env = v.pipe(
  v.unknown(),
  // The record below would drop these names in silence.
  v.check(
    (names) => !['__proto__', 'constructor', 'prototype'].some((name) => Object.hasOwn(Object(names) as object, name)),
    'cannot set __proto__, constructor or prototype',
  ),
  v.record(
    v.pipe(v.string(), v.regex(/^=?[^=\0]+$/, 'is not a valid variable name')),
    v.nullish(v.union([textSchema, v.pipe(v.number(), v.finite(), v.transform(String))]), null),
  ),
);

const envFile = v.union([nameSchema, fields({ file: nameSchema, optional: flag })]);

export const runOptionEntries = {
  hold: flag,
  queue: v.optional(nameSchema),
  on: v.optional(nameSchema),
  localOnly: flag,
  cwd: v.optional(nameSchema),
  projectDir: v.optional(nameSchema),
  env: v.optional(env),
  envFile: v.optional(v.union([v.array(envFile), ...envFile.options])),
  extendEnv: flag,
  preferLocal: flag,
  localDir: v.optional(nameSchema),
  shell: v.optional(v.union([v.boolean(), nameSchema])),
  argv0: v.optional(nameSchema),
  uid: v.optional(countSchema),
  gid: v.optional(countSchema),
  timeout: v.optional(delaySchema),
  idleTimeout: v.optional(delaySchema),
  killSignal: v.optional(v.union([nameSchema, v.pipe(countSchema, v.minValue(1))])),
  forceKillAfterDelay: v.optional(v.union([delaySchema, v.boolean()])),
  input: v.optional(v.string()),
  inputFile: v.optional(nameSchema),
  stdin: targets,
  stdout: targets,
  stderr: v.optional(v.lazy((given) => (given === 'stdout' ? v.literal('stdout') : targets))),
  all: flag,
  lines: flag,
  encoding: v.optional(nameSchema),
  stripFinalNewline: flag,
  // The longest string that V8 makes is a little over this.
  maxBuffer: v.optional(v.pipe(countSchema, v.maxValue(500_000_000))),
  node: flag,
  nodePath: v.optional(nameSchema),
  nodeOptions: v.optional(v.array(textSchema)),
  ipc: flag,
  ipcInput: v.optional(v.unknown()),
  detached: flag,
  json: flag,
  okExitCodes: v.optional(v.array(countSchema)),
  retry: v.optional(retrySchema),
  interactive: flag,
  pty: v.optional(ptySchema),
  verbose: v.optional(v.union([v.boolean(), v.picklist(['none', 'short', 'full'])])),
  prefix: v.optional(v.string()),
} satisfies Record<keyof RunOptions, v.GenericSchema>;

export const runOptionsSchema: v.GenericSchema<unknown, RunOptions> = fields(runOptionEntries);

/** Later layers win, `env` is merged name by name, each `envFile` is added to the earlier ones, and an `undefined` sets nothing. */
export function mergeOptions(...layers: (RunOptions | undefined)[]): RunOptions {
  const merged: Record<string, unknown> & Pick<RunOptions, 'env' | 'envFile'> = {};
  for (const layer of layers) {
    for (const [name, value] of Object.entries(layer ?? {})) {
      if (value === undefined) continue;
      if (name === 'env') merged.env = mergeEnv([merged.env, layer!.env].flatMap((env) => Object.entries(env ?? {})));
      else if (name === 'envFile' && merged.envFile) merged.envFile = joinEnvFiles(merged.envFile, layer!.envFile!);
      else merged[name] = value;
    }
  }
  return merged;
}

/** A file that is named twice keeps its later place. */
function joinEnvFiles(...layers: (EnvFile | EnvFile[])[]): EnvFile[] {
  const byText = new Map(
    layers
      .flat()
      .reverse()
      .map((file) => [JSON.stringify(file), file]),
  );
  return [...byText.values()].reverse();
}

/** Keeps names in the order in which they were last set. On Windows `Foo` is `FOO`, and the later one must win. */
export function mergeEnv<Value>(assignments: [string, Value][]): Record<string, Value> {
  const env = new Map<string, Value>();
  for (const [name, value] of assignments) {
    env.delete(name);
    env.set(name, value);
  }
  return Object.fromEntries(env);
}

/** The run's `stdin`. A terminal's is open unless the run says otherwise. */
export function stdinOption({ stdin, pty }: RunOptions): RunOptions['stdin'] {
  return stdin ?? (pty ? 'pipe' : undefined);
}

/** The wait before retry number `retried + 1`, or `undefined` when none is left. */
export function retryDelay(retry: number | RetryOptions = 0, retried: number): number | undefined {
  const { count, delay = 0, backoff = 1 } = typeof retry === 'number' ? { count: retry } : retry;
  return retried < count ? Math.min(delay && delay * backoff ** retried, MAX_DELAY_MS) : undefined;
}
