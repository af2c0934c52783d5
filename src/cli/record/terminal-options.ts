import { fstatSync } from 'node:fs';
import { isatty } from 'node:tty';
import { isDeepStrictEqual } from 'node:util';
import { badInput } from '../../../common/errors.js';
import { checkTerminalOptions } from '../../../middleware/exec/terminal.js';
import type { Listeners } from '../../../middleware/live/live-options.js';
import { findAppFiles, loadNodePty } from '../../../middleware/runner/terminal/node-pty.js';
import { retryDelay, type RunOptions, type StdioTarget } from '../../../reducers/options/run-options.js';
import { isRemoteRunner } from '../../../reducers/runs/placement.js';
import type { Run } from '../../../reducers/runs/run.js';
import type { Settings } from '../../../reducers/state/state.js';
import type { Layer } from '../../config/load-config.js';
import type { EngineFlags } from '../engine.js';
import { warn } from '../exit.js';
import { hasTerminal, terminalSize } from './relay-terminal.js';

export interface RecordFlags extends EngineFlags {
  record?: boolean;
}

/** The flag insists. The setting records only where the command still has a terminal. */
export type RecordMode = 'always' | 'where-possible' | 'never';

type Planned = Pick<Run, 'stages' | 'options'>;

/** Output that goes straight to the terminal cannot be parsed, and needs no pseudo-terminal. */
const DIRECT: RunOptions = { interactive: true, json: false, pty: false };
const COPIED: StdioTarget[] = ['pipe', 'inherit'];
/** Nothing reads the result's output, so little is kept in memory. Without `log`, a `prefix` would print it twice. */
const RECORDED: RunOptions & Pick<Listeners, 'log'> = { maxBuffer: 1000, log: () => {} };

export function chooseRecording({ record, history }: RecordFlags, layers: readonly Layer[]): RecordMode {
  if (record && history === false) throw badInput('--record keeps the output in history, so leave out --no-history.');
  if (record !== undefined) return record ? 'always' : 'never';
  const setting = layers.findLast(({ config }) => config.record !== undefined)?.config.record;
  return setting && history !== false ? 'where-possible' : 'never';
}

/** The options that connect a command to this terminal. A detached command must do without it. */
export function terminalOptions(planned: Planned, mode: RecordMode, settings: Settings): RunOptions {
  if (planned.options.detached && mode === 'always') throw badInput('A detached command cannot be recorded.');
  if (planned.options.detached) return {};
  if (isRemoteRunner(settings, planned.options.on)) return relayStreams(planned.options);
  if (mode === 'never') return DIRECT;
  if (hasTerminal() && suitsPty(planned)) {
    if (hasNodePty()) return throughPty(planned.options);
    if (mode === 'always')
      throw badInput('--record needs node-pty on a terminal. Install @lydell/node-pty@1.1 beside cmdux.');
  }
  if (mode === 'where-possible') return DIRECT;
  if (isatty(1) || isatty(2)) warn('This is recorded through pipes, so the command does not see a terminal.');
  return throughPipes(planned.options);
}

/** The options of a recorded run, without those that suited the terminal or the pipes that it had then. */
export function withoutRecording({ options }: Run): RunOptions {
  const own = { ...options };
  if (own.pty && own.stdout === 'inherit') {
    delete own.stdin;
    delete own.stdout;
    own.env = { ...own.env };
    delete own.env.TERM;
  } else if (own.interactive && isDeepStrictEqual(own.stdout, COPIED)) {
    delete own.stdout;
    if (own.stderr === 'stdout' || isDeepStrictEqual(own.stderr, COPIED)) delete own.stderr;
  }
  return own;
}

/** A remote command cannot have the terminal, so the streams that go nowhere else are relayed. */
function relayStreams({
  input,
  inputFile,
  stdin,
  stdout = 'inherit',
  stderr = 'inherit',
  retry,
}: RunOptions): RunOptions {
  // A second attempt could not read the input again.
  const readsOurs = (input ?? inputFile ?? stdin ?? retryDelay(retry, 0)) === undefined;
  return { json: false, pty: false, stdout, stderr, ...(readsOurs && { stdin: 'inherit' }) };
}

function suitsPty({ stages, options }: Planned): boolean {
  const { input, inputFile, stdin, stdout } = options;
  if ([input, inputFile, stdin, stdout].some((each) => each !== undefined && each !== 'inherit')) return false;
  try {
    checkTerminalOptions({ stages, options: { ...options, interactive: false } }, {});
    return true;
  } catch {
    return false;
  }
}

function hasNodePty(): boolean {
  try {
    return loadNodePty(findAppFiles(), (require) => Boolean(require('./index.js')));
  } catch {
    return false;
  }
}

function throughPty({ env }: RunOptions): RunOptions {
  return {
    interactive: false,
    json: false,
    pty: terminalSize(),
    stdin: 'pipe',
    stdout: 'inherit',
    ...RECORDED,
    // What the command prints is drawn by the user's terminal, so it must know which kind that is.
    env: { TERM: env?.TERM ?? process.env.TERM ?? null },
  };
}

/** A stream that has a target of its own passes through the engine already. */
function throughPipes({ stdout = 'inherit', stderr = 'inherit' }: RunOptions): RunOptions {
  // Two pipes would lose the order of what `2>&1` joins.
  const isJoined = stdout === 'inherit' && isSameFile(1, 2);
  return {
    ...DIRECT,
    ...RECORDED,
    ...(stdout === 'inherit' && { stdout: COPIED }),
    ...(stderr === 'inherit' && { stderr: isJoined ? 'stdout' : COPIED }),
  };
}

function isSameFile(descriptor: number, otherDescriptor: number): boolean {
  const one = fstatSync(descriptor);
  const other = fstatSync(otherDescriptor);
  return one.ino !== 0 && one.ino === other.ino && one.dev === other.dev;
}
