import { spawnSync } from 'node:child_process';
import { Transform } from 'node:stream';
import { isatty } from 'node:tty';
import type { ProcessHandle } from '../../../middleware/live/process-handle.js';
import { readProcStat } from '../../../middleware/runner/tree/proc-stat.js';
import { hookSuspend } from '../../../middleware/runner/tree/suspend-hook.js';
import { MAX_TERMINAL_SIDE, type TerminalSize } from '../../../reducers/options/terminal.js';
import type { Run } from '../../../reducers/runs/run.js';
import { selectRun } from '../../../reducers/runs/selectors.js';
import type { Engine } from '../../engine/engine.js';
import { ignoreOutputErrors } from '../../renderers/terminal.js';
import { suspendOwnJob, wouldSuspend } from './suspend-key.js';

const CTRL_Z = 0x1a;
const FOREGROUND_POLL_MS = 100;
const SIGNAL_KEYS = [
  [0x03, 'SIGINT'],
  [0x1c, 'SIGQUIT'],
] as const;

export interface RelayListeners {
  /** A key that means this signal has been typed. The command's own terminal sends the signal. */
  onSignalKey: (signal: NodeJS.Signals) => void;
  onHangUp: () => void;
}

/** Whether all three streams are a terminal that this process may take over. */
export function hasTerminal(): boolean {
  return [0, 1, 2].every(isatty) && !isInBackground();
}

/** A terminal that does not know its size says 0. */
export function terminalSize(): TerminalSize {
  const { columns, rows } = process.stdout;
  return { columns: Math.min(columns || 80, MAX_TERMINAL_SIDE), rows: Math.min(rows || 24, MAX_TERMINAL_SIDE) };
}

/**
 * Joins this terminal to a run's pseudo-terminal, if it has one, from when the run starts: until then a question may need the keys.
 * Returns the function that gives the terminal back.
 */
export function relayTerminal(
  { store }: Engine,
  handle: ProcessHandle<unknown>,
  listeners: RelayListeners,
): () => void {
  let giveBack: (() => void) | undefined;
  const record = (): Run | undefined => selectRun(store.getState(), handle.id);
  const takeIfStarted = (): void => {
    const run = record();
    if (run?.status === 'running' && run.terminal && !run.options.detached)
      giveBack ??= takeTerminal(handle, () => record()?.pids?.[0], listeners);
  };
  const unsubscribe = store.subscribe(takeIfStarted);
  takeIfStarted();
  return () => {
    unsubscribe();
    giveBack?.();
  };
}

function takeTerminal(
  handle: ProcessHandle<unknown>,
  pidOf: () => number | undefined,
  listeners: RelayListeners,
): () => void {
  const { stdin, stdout } = process;
  let poll: NodeJS.Timeout | undefined;
  const keys = new Transform({ transform: (typed: Buffer, _, done) => done(null, actOn(typed)) });

  /** Gives the keys that go on to the command. */
  const actOn = (typed: Buffer): Uint8Array => {
    for (const [key, signal] of SIGNAL_KEYS) if (typed.includes(key)) listeners.onSignalKey(signal);
    const pid = typed.includes(CTRL_Z) ? pidOf() : undefined;
    if (pid === undefined || !wouldSuspend(pid)) return typed;
    // First, because the shell takes the terminal as soon as a wrapper around us has stopped.
    release();
    stdout.write('^Z');
    suspendOwnJob();
    return typed.filter((key) => key !== CTRL_Z);
  };
  const resize = (): void => {
    const { columns, rows } = terminalSize();
    void handle.resize(columns, rows);
  };
  const release = (): void => {
    clearTimeout(poll);
    stdin.unpipe(keys);
    stdin.setRawMode(false).pause();
  };
  const take = (): void => {
    // A shell puts its own modes back when a job is stopped, and Node would skip a mode that it takes to be set.
    release();
    // After `bg`, no signal says that `fg` has come.
    if (isInBackground()) return void (poll = setTimeout(take, FOREGROUND_POLL_MS));
    makeRaw();
    stdin.pipe(keys, { end: false });
    resize();
  };

  ignoreOutputErrors();
  // A closed terminal also fails the call that restores it, so this listener stays.
  stdin.on('error', listeners.onHangUp).on('end', listeners.onHangUp);
  keys.pipe(handle.stdin, { end: false });
  take();
  stdout.on('resize', resize);
  // No SIGCONT comes where the system drops our SIGTSTP, and no hook is called for a SIGSTOP.
  const unhook = hookSuspend(release, take);
  process.on('SIGCONT', take);
  return () => {
    process.off('SIGCONT', take);
    unhook();
    stdout.off('resize', resize);
    keys.unpipe(handle.stdin);
    release();
  };
}

/**
 * Node's raw mode still turns a line feed into a new line, which would garble a full-screen program. Leaving raw mode
 * restores this setting too, and so does Node when it exits.
 */
function makeRaw(): void {
  process.stdin.setRawMode(true);
  if (process.platform !== 'win32') spawnSync('/bin/stty', ['-opost'], { stdio: ['inherit', 'ignore', 'ignore'] });
}

/** A job in the background is stopped when it changes the terminal's mode. Only Linux tells without a program. */
function isInBackground(): boolean {
  try {
    const { group, foregroundGroup } = readProcStat(process.pid);
    return foregroundGroup > 0 && foregroundGroup !== group;
  } catch {
    return false;
  }
}
