import { constants } from 'node:os';
import { isatty } from 'node:tty';
import { suggest } from '../../common/validation/suggest.js';
import type { ProcessHandle } from '../../middleware/live/process-handle.js';
import type { RunOptions } from '../../reducers/options/run-options.js';
import type { Run } from '../../reducers/runs/run.js';
import { selectRun } from '../../reducers/runs/selectors.js';
import { loadLayers, mergeLayers, type Layer } from '../config/load-config.js';
import type { Config } from '../config/read-config.js';
import type { Engine } from '../engine/engine.js';
import { settleHold } from './approve.js';
import { startEngine, type EngineFlags } from './engine.js';
import { failWith } from './exit.js';
import type { ConfigFlag } from './flags.js';
import { watchHolds } from './holds.js';
import { meansList } from './tasks/bare-name.js';
import { loadTrustedConfig } from './trust/trusted-config.js';
import { commandOf } from './words.js';

export type RunFlags = EngineFlags & ConfigFlag & { trusted?: boolean };

/** A terminal sends these to the command as well as to us. */
const FROM_KEYBOARD = ['SIGINT', 'SIGQUIT'];
const PASSED_ON = [...FROM_KEYBOARD, 'SIGTERM', 'SIGHUP', 'SIGUSR1', 'SIGUSR2'];

/** `builtIns` are for the suggestion, since `cmdux histroy` ends up here too. `runAsList` is given when `run` was not typed. */
export async function run(
  words: string[],
  flags: RunFlags,
  builtIns: string[],
  runAsList?: (layers: Layer[]) => Promise<unknown>,
): Promise<void> {
  const layers = flags.trusted ? undefined : await loadLayers({ file: flags.config });
  const config = layers ? mergeLayers(layers) : await loadTrustedConfig();
  if (layers && runAsList && meansList(words[0]!, config)) return void (await runAsList(layers));
  const engine = startEngine(config, flags);
  const command = commandOf(words);
  const preview = engine.map(command);
  const handle = engine.run(command, onTerminal(preview.ok ? preview.stages[0]?.run : undefined));
  await superviseRun(engine, handle, flags, () => hintFor(words, config, builtIns));
}

function hintFor([first = '', second]: string[], { mappings, tasks }: Config, builtIns: string[]): string {
  const aliases = mappings.map(({ alias }) => alias);
  if (aliases.includes(first)) return '';
  if (Object.hasOwn(tasks, first)) return ` Did you mean "cmdux tasks ${first}"?`;
  if (builtIns.includes(first)) return ` For cmdux's own, start with "cmdux ${first}" and put the options after.`;
  const inPack = aliases.filter((alias) => alias.startsWith(`${first}/`));
  return inPack.length > 0
    ? suggest(`${first}/${second ?? ''}`, inPack) || ` See "cmdux list ${first}".`
    : suggest(first, [...aliases, ...builtIns]);
}

/**
 * Output that goes straight to the terminal cannot be parsed, and needs no pseudo-terminal. A detached command must do
 * without the terminal.
 */
export function onTerminal({ detached }: RunOptions = {}): RunOptions {
  return detached ? {} : { interactive: true, json: false, pty: false };
}

/** Waits for a run as a shell would. It asks for approval, passes signals on, and exits as the command did. */
export async function superviseRun(
  engine: Engine,
  handle: ProcessHandle<unknown>,
  flags: EngineFlags,
  hint = () => '',
): Promise<void> {
  const signals = passSignalsOn(engine, handle);
  const lastHold = watchHolds(engine, (hold) =>
    settleHold(engine, hold, { yes: flags.yes, interrupt: signals.passOn }),
  );
  const { error, exitCode, signal } = await handle;
  await engine.close();
  await lastHold();
  // Signals were caught up to here, so that the run's end reached the history before we exit.
  const received = signals.stop();
  if (error?.code === 'EXIT_CODE') process.exitCode = exitCode ?? 1;
  else if (error?.code === 'SIGNAL') exitWithSignal(signal as NodeJS.Signals);
  else if (error?.code === 'CANCELLED' && received) exitWithSignal(received);
  else if (error) failWith(error.code === 'NOT_FOUND' ? { ...error, message: error.message + hint() } : error);
}

interface SignalRelay {
  passOn: (signal: NodeJS.Signals) => void;
  /** Gives the latest signal that came. */
  stop: () => NodeJS.Signals | undefined;
}

/**
 * Passes signals on, so that the command decides what they mean. No further attempt starts after a signal, or Ctrl-C
 * would only cause a retry.
 */
function passSignalsOn({ store }: Engine, handle: ProcessHandle<unknown>): SignalRelay {
  const record = (): Run | undefined => selectRun(store.getState(), handle.id);
  const sharesTerminal = record()?.options.interactive && [0, 1, 2].some(isatty);
  let received: NodeJS.Signals | undefined;
  const cancelIfWaiting = (): void => {
    const run = received && record();
    // A run that is still running has an error only between two attempts.
    const isWaiting = run?.status === 'held' || run?.status === 'queued' || (run?.status === 'running' && run.error);
    if (!isWaiting) return;
    // Unsubscribes first, because the cancel dispatches an action that would call this listener again.
    unsubscribe();
    handle.cancel();
  };
  const passOn = (signal: NodeJS.Signals): void => {
    received = signal;
    if (!(sharesTerminal && FROM_KEYBOARD.includes(signal))) handle.kill(signal);
    cancelIfWaiting();
  };
  const unsubscribe = store.subscribe(cancelIfWaiting);
  for (const signal of PASSED_ON) process.on(signal, passOn);
  const stop = (): NodeJS.Signals | undefined => {
    for (const signal of PASSED_ON) process.off(signal, passOn);
    unsubscribe();
    return received;
  };
  return { passOn, stop };
}

/** A shell stops a loop only when its child died of the signal. An exit code of 130 is not enough. */
function exitWithSignal(signal: NodeJS.Signals): void {
  process.exitCode = 128 + constants.signals[signal];
  // Other signals would make this process dump core, or would start Node's debugger.
  if (process.platform === 'win32' || !['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGKILL'].includes(signal)) return;
  process.removeAllListeners(signal).kill(process.pid, signal);
}
