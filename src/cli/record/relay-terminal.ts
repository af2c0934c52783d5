import { spawnSync } from 'node:child_process';
import { isatty } from 'node:tty';
import type { ProcessHandle } from '../../../middleware/live/process-handle.js';
import { readProcStat } from '../../../middleware/runner/tree/proc-stat.js';
import { MAX_TERMINAL_SIDE, type TerminalSize } from '../../../reducers/options/terminal.js';
import { selectRun } from '../../../reducers/runs/selectors.js';
import type { Engine } from '../../engine/engine.js';
import { ignoreOutputErrors } from '../../renderers/terminal.js';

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
  const takeIfStarted = (): void => {
    const run = selectRun(store.getState(), handle.id);
    if (run?.status === 'running' && run.terminal && !run.options.detached)
      giveBack ??= takeTerminal(handle, listeners);
  };
  const unsubscribe = store.subscribe(takeIfStarted);
  takeIfStarted();
  return () => {
    unsubscribe();
    giveBack?.();
  };
}

function takeTerminal(handle: ProcessHandle<unknown>, { onSignalKey, onHangUp }: RelayListeners): () => void {
  const { stdin, stdout } = process;
  const noteKeys = (keys: Buffer): void => {
    for (const [key, signal] of SIGNAL_KEYS) if (keys.includes(key)) onSignalKey(signal);
  };
  const resize = (): void => {
    const { columns, rows } = terminalSize();
    void handle.resize(columns, rows);
  };
  // A shell puts its own modes back when a job is stopped.
  const resume = (): void => {
    stdin.setRawMode(false);
    makeRaw();
  };

  ignoreOutputErrors();
  // A closed terminal also fails the call that restores it, so this listener stays.
  stdin.on('error', onHangUp).on('end', onHangUp);
  makeRaw();
  stdin.on('data', noteKeys).pipe(handle.stdin, { end: false });
  stdout.on('resize', resize);
  process.on('SIGCONT', resume);
  resize();
  return () => {
    process.off('SIGCONT', resume);
    stdout.off('resize', resize);
    stdin.off('data', noteKeys).unpipe(handle.stdin);
    stdin.setRawMode(false).pause();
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
