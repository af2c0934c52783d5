import type { FinalStatus, Run } from '../../../reducers/runs/run.js';
import { TAIL_LENGTH } from '../../../reducers/runs/tail.js';
import { Capture } from '../capture.js';
import { LiveRun } from '../live-run.js';
import type { RunResult } from '../run-handle.js';
import { Scrollback } from './scrollback.js';

/** Rebuilds a run that has ended from its record, and from its scrollback if that was kept. */
export function recallRun(run: Run, kept: Scrollback | undefined): LiveRun {
  const scrollback = kept ?? scrollbackOfTails(run);
  const isWhole = kept?.isWhole ?? Math.max(run.stdout.length, run.stderr.length) < TAIL_LENGTH - 1;
  const live = new LiveRun(run.id, {}, () => scrollback);
  live.state = { phase: 'ended', run };
  live.result.resolve(resultOf(run, scrollback, isWhole));
  return live;
}

function scrollbackOfTails(run: Run): Scrollback {
  const scrollback = new Scrollback();
  for (const stream of ['stdout', 'stderr'] as const) if (run[stream]) scrollback.write(stream, run[stream]);
  scrollback.end();
  return scrollback;
}

/** Its output is always text, since that is what a scrollback holds. */
function resultOf(run: Run, scrollback: Scrollback, isWhole: boolean): RunResult<unknown> {
  const { id, command, exitCode, signal, attempts, durationMs = 0, error, options } = run;
  const capture = new Capture({ stripFinalNewline: options.stripFinalNewline });
  for (const { stream, text } of scrollback.readAll()) capture.add(stream, text);
  return {
    id,
    status: run.status as FinalStatus,
    command,
    exitCode,
    signal,
    stdout: capture.shaped('stdout'),
    stderr: capture.shaped('stderr'),
    truncated: !isWhole || options.encoding === 'buffer',
    durationMs,
    attempts,
    stages: [],
    ...(error && { error }),
  };
}
