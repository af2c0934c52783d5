import { isRecord } from '../../common/validation/check.js';
import type { Command } from '../../reducers/mapper/resolve.js';
import { isRemoteRunner } from '../../reducers/runs/placement.js';
import { planRun } from '../../reducers/runs/plan.js';
import type { CommandsState } from '../../reducers/state/state.js';
import { DIRECTORY_OPTIONS, type AnchoredDirectories } from './anchored-directories.js';

/** Gives a command's options with the directories as they were written, if it will run on another machine. */
export function withFarDirectories<Options>(
  state: CommandsState,
  command: unknown,
  options: Options,
  directories: AnchoredDirectories | undefined,
): Options {
  if (!directories || !isRecord(options)) return options;
  const written = DIRECTORY_OPTIONS.flatMap((name) => {
    const directory = directories[name];
    return directory && directory.anchored === options[name] ? [[name, directory.written] as const] : [];
  });
  if (written.length === 0 || !runsRemotely(state, command, options)) return options;
  return { ...options, ...Object.fromEntries(written) };
}

/** Whether a command of a task would go to a remote runner. One that would be refused does not. */
export function runsRemotely(
  state: CommandsState,
  command: unknown,
  { on, shell }: { on?: unknown; shell?: unknown } = {},
): boolean {
  if (!state.settings.remoteRunners || (on !== undefined && typeof on !== 'string')) return false;
  // Only `on` and `shell` decide the runner. The directories keep a mapping's own from being refused here.
  const options = { on, shell: shell === undefined ? undefined : Boolean(shell), cwd: '.', localDir: '.' };
  const plan = planRun(state, { command: command as Command, options }, { cwd: '/' });
  return plan.ok && isRemoteRunner(state.settings, plan.options.on);
}
