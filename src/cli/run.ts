import { constants } from 'node:os';
import { isatty } from 'node:tty';
import { suggest } from '../../common/validation/suggest.js';
import { currentDirectory } from '../../middleware/live/current-directory.js';
import type { ProcessHandle } from '../../middleware/live/process-handle.js';
import { planRun } from '../../reducers/runs/plan.js';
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
import { stateOfConfig } from './plan.js';
import { relayTerminal } from './record/relay-terminal.js';
import { chooseRecording, terminalOptions, type RecordFlags } from './record/terminal-options.js';
import { meansList } from './tasks/bare-name.js';
import { loadTrustedConfig } from './trust/trusted-config.js';
import { commandOf } from './words.js';

export type RunFlags = RecordFlags & ConfigFlag & { trusted?: boolean };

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
  const layers = await (flags.trusted ? loadTrustedConfig() : loadLayers({ file: flags.config }));
  const config = mergeLayers(layers);
  if (!flags.trusted && runAsList && meansList(words[0]!, config)) return void (await runAsList(layers));
  const command = commandOf(words);
  const asksForHelp = words.some((word) => word.includes('--help'));
  if (asksForHelp && (await import('./packs/help.js')).printPackHelp(command, config.mappings)) return;
  const mode = chooseRecording(flags, layers);
  const state = stateOfConfig(config);
  const plan = planRun(state, { command }, { cwd: currentDirectory() });
  // A command that cannot be planned is still dispatched, so that its failure is reported and recorded as any other.
  const options = plan.ok ? terminalOptions(plan, mode, state.settings) : {};
  const engine = startEngine(config, flags);
  const handle = engine.run(command, options);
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

/** Waits for a run as a shell would. It asks for approval, passes signals on, and exits as the command did. */
export async function superviseRun(
  engine: Engine,
  handle: ProcessHandle<unknown>,
  flags: EngineFlags,
  hint = () => '',
): Promise<void> {
  const signals = passSignalsOn(engine, handle);
  const restoreTerminal = relayTerminal(engine, handle, {
    onSignalKey: signals.note,
    onHangUp: () => signals.passOn('SIGHUP'),
  });
  const lastHold = watchHolds(engine, (hold) =>
    settleHold(engine, hold, { yes: flags.yes, interrupt: signals.passOn }),
  );
  const { error, exitCode, signal } = await handle;
  restoreTerminal();
  await engine.close();
  await lastHold();
  // Signals were caught up to here, so that the run's end reached the history before we exit.
  const received = signals.stop();
  if (error?.code === 'EXIT_CODE') process.exitCode = exitCode ?? 1;
  else if (error?.code === 'SIGNAL') exitWithSignal(signal as NodeJS.Signals);
  else if (error?.code === 'CANCELLED' && received) exitWithSignal(received);
  // The reader of a recorded command has left, as in `| head`, which would have ended the command quietly.
  else if (error?.code === 'IO_ERROR' && error.message.includes('EPIPE') && 'SIGPIPE' in constants.signals)
    exitWithSignal('SIGPIPE');
  else if (error) failWith(error.code === 'NOT_FOUND' ? { ...error, message: error.message + hint() } : error);
}

interface SignalRelay {
  passOn: (signal: NodeJS.Signals) => void;
  /** Takes note of a signal that reaches the command by another way. */
  note: (signal: NodeJS.Signals) => void;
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
  const note = (signal: NodeJS.Signals): void => {
    received = signal;
    cancelIfWaiting();
  };
  const passOn = (signal: NodeJS.Signals): void => {
    if (!(sharesTerminal && FROM_KEYBOARD.includes(signal))) handle.kill(signal);
    note(signal);
  };
  const unsubscribe = store.subscribe(cancelIfWaiting);
  for (const signal of PASSED_ON) process.on(signal, passOn);
  const stop = (): NodeJS.Signals | undefined => {
    for (const signal of PASSED_ON) process.off(signal, passOn);
    unsubscribe();
    return received;
  };
  return { passOn, note, stop };
}

/** A shell stops a loop only when its child died of the signal. An exit code of 130 is not enough. */
function exitWithSignal(signal: NodeJS.Signals): void {
  process.exitCode = 128 + constants.signals[signal];
  // Other signals would make this process dump core, or would start Node's debugger.
  if (process.platform === 'win32' || !['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGKILL'].includes(signal)) return;
  process.removeAllListeners(signal).kill(process.pid, signal);
}
