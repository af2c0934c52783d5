import { excerpt, type Failure } from '../../common/errors.js';
import { formatStages } from '../../reducers/mapper/quote.js';
import type { FinalStatus, Run } from '../../reducers/runs/run.js';
import type { Capture } from '../live/capture.js';
import type { LiveRun } from '../live/live-run.js';
import { usesIpc } from '../live/mailbox.js';
import type { RunResult } from '../live/run-handle.js';
import type { Exit } from '../runner/runner.js';
import { SIGPIPE_EXIT_CODE } from '../runner/signals.js';
import type { Attempt } from './attempt.js';
import { quoteCause, quoteNamedCause } from './quote-cause.js';

/** Decides how an attempt went, and shapes its output as the options ask. */
export function buildResult(run: Run, live: LiveRun, attempt: Attempt): RunResult<unknown> {
  const { capture } = live.output;
  const stages = attempt.exits.map((exit, index) => ({
    command: attempt.exits.length === 1 ? run.command : formatStages(run.stages.slice(index, index + 1)),
    ...exit,
  }));
  // As under `pipefail`, a pipeline has the exit of the last stage that failed.
  const failed = stages.findLast((stage, index) => !isSuccess(stage, run, index));
  const { exitCode = null, signal = null } = failed ?? stages.at(-1) ?? {};
  const result: RunResult<unknown> = {
    id: run.id,
    status: 'succeeded',
    command: run.command,
    exitCode,
    signal,
    stdout: capture.shaped('stdout'),
    stderr: capture.shaped('stderr'),
    truncated: capture.truncated(),
    durationMs: 0,
    attempts: 0,
    stages,
  };
  if (attempt.pipeLeftOpen) result.pipeLeftOpen = true;
  if (run.options.all) result.all = capture.shaped('all');
  if (usesIpc(run.options, live.options)) result.ipcOutput = live.mailbox.received;

  let error = attempt.error ?? (failed && explainExit(failed, stages.indexOf(failed), run, capture));
  if (run.options.json) {
    // A failing command may still say why in JSON, as npm does.
    const parsed = parseJson(capture);
    if ('json' in parsed) result.json = parsed.json;
    else error ??= parsed;
  }
  return error ? { ...result, error } : result;
}

export function statusOf(error: Failure | undefined): FinalStatus {
  if (!error) return 'succeeded';
  return error.code === 'CANCELLED' ? 'cancelled' : error.code === 'INTERRUPTED' ? 'interrupted' : 'failed';
}

function isSuccess({ exitCode, signal, brokenPipe }: Exit, { options, stages }: Run, index: number): boolean {
  if (index < stages.length - 1 && (brokenPipe ?? (signal === 'SIGPIPE' || exitCode === SIGPIPE_EXIT_CODE)))
    return true;
  const accepted = stages[index]?.run?.okExitCodes ?? options.okExitCodes;
  return exitCode !== null && (exitCode === 0 || accepted?.includes(exitCode) === true);
}

function explainExit(
  stage: RunResult['stages'][number],
  index: number,
  { stages, options }: Run,
  capture: Capture,
): Failure {
  const count = stages.length;
  const name = `\`${excerpt(stage.command, 200)}\`${count > 1 ? `, stage ${index + 1} of ${count},` : ''}`;
  const stderr = capture.tail('stderr');
  if (stage.signal) {
    return { code: 'SIGNAL', message: `${name} was ended by ${stage.signal}${endWith(quoteNamedCause(stderr))}` };
  }
  // The stdout that we have is the last stage's, unless every stage's stderr was sent there.
  const stdout = index === count - 1 || options.stderr === 'stdout' ? capture.tail('stdout') : '';
  const said = quoteCause(stderr, stdout);
  return { code: 'EXIT_CODE', message: `${name} exited with code ${stage.exitCode}${endWith(said)}` };
}

function endWith(quote: string): string {
  return quote ? `:\n${quote}` : '.';
}

function parseJson(capture: Capture): { json: unknown } | Failure {
  if (capture.truncated('stdout')) {
    return { code: 'BAD_JSON', message: 'The JSON on stdout is longer than `maxBuffer`. Raise it.' };
  }
  const text = capture.text('stdout').trim();
  try {
    return { json: JSON.parse(text) };
  } catch {
    return { code: 'BAD_JSON', message: `stdout is not JSON. It ${text ? `begins: ${excerpt(text)}` : 'is empty.'}` };
  }
}
