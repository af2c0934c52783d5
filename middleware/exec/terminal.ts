import { badInput, type Failure } from '../../common/errors.js';
import { TERMINAL_VARIABLES } from '../../reducers/options/terminal.js';
import type { Run } from '../../reducers/runs/run.js';
import type { LiveValues } from '../live/live-options.js';
import { usesIpc } from '../live/mailbox.js';
import type { JobStage } from '../runner/runner.js';

export const NO_TERMINAL: Failure = {
  code: 'SPAWN_FAILED',
  message:
    'This runner did not give the command a terminal, so it was stopped. ' +
    'Leave `pty` out, or use localRunner() or helperRunner().',
};

/** Throws `BAD_INPUT` for what cannot go with `pty`. */
export function checkTerminalOptions({ options, stages }: Pick<Run, 'options' | 'stages'>, live: LiveValues): void {
  const uses = (stream: 'stdin' | 'stdout', target: string): boolean =>
    [options[stream]].flat().some((each) => each === target);
  const hasOwnStderr = [options.stderr ?? []].flat().some((target) => target !== 'pipe' && target !== 'stdout');
  const cannotSet = 'node-pty cannot set it reliably.';
  const conflicts: [applies: unknown, what: string, advice: string][] = [
    [stages.length > 1, 'a pipeline', 'Pass `shell: true`, so that a shell on the terminal runs it.'],
    [options.interactive, '`interactive`', "That gives the command the host's own terminal."],
    [options.detached, '`detached`', 'The terminal closes with the host.'],
    [usesIpc(options, live), options.ipc ? '`ipc`' : '`ipcInput`', 'A terminal has no message channel.'],
    [hasOwnStderr || live.stderr, '`stderr`', 'All that a terminal shows arrives as stdout.'],
    [uses('stdin', 'ignore'), "`stdin: 'ignore'`", 'Pass `stdin: []` to end the input at once.'],
    [uses('stdout', 'ignore'), "`stdout: 'ignore'`", 'Pass `maxBuffer: 0` to keep none of the output.'],
    [options.argv0 !== undefined, '`argv0`', cannotSet],
    [options.uid !== undefined, '`uid`', cannotSet],
    [options.gid !== undefined, '`gid`', cannotSet],
  ];
  const conflict = conflicts.find(([applies]) => applies);
  if (conflict) throw badInput(`A run cannot have both \`pty\` and ${conflict[1]}. ${conflict[2]}`);
}

/** The host's variables describe the host's terminal, and programs would believe them over the new one. */
export function withTerminalVariables(stage: JobStage): JobStage {
  return { ...stage, env: { ...TERMINAL_VARIABLES, ...stage.env } };
}
