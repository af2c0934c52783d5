import { formatStages, formatTyped } from '../mapper/quote.js';
import { freeze } from '../state/freeze.js';
import { remember } from '../state/recent.js';
import type { CommandsState } from '../state/state.js';
import { allItems, editItems, getItem, setItem } from '../state/table.js';
import type { Failure } from '../../common/errors.js';
import type { OutputChunk, RunEnd, RunRequest, RunStamp } from './actions.js';
import { planRun } from './plan.js';
import { hasEnded, type Run } from './run.js';
import { withOutput } from './tail.js';

const NO_EXIT = { exitCode: null, signal: null };

export const INTERRUPTED: Failure = {
  code: 'INTERRUPTED',
  message: 'The host process ended first, so the outcome is unknown.',
};

export function addRun(state: CommandsState, request: RunRequest, stamp: RunStamp): CommandsState {
  const { id, at, cwd, stages } = stamp;
  const plan = stamp.error
    ? { ok: false as const, error: stamp.error }
    : stages
      ? { ok: true as const, stages, options: request.options ?? {} }
      : planRun(state, request, stamp);
  const typed = request.command;
  const options = plan.ok ? plan.options : (request.options ?? {});
  const run: Run = {
    id,
    order: state.requests,
    status: stamp.waits || options.hold ? 'held' : 'queued',
    typed,
    command: plan.ok ? formatStages(plan.stages) : formatTyped(typed),
    stages: plan.ok ? plan.stages : [],
    options,
    cwd: options.cwd ?? cwd,
    requestedAt: at,
    attempts: 0,
    exitCode: null,
    signal: null,
    stdout: '',
    stderr: '',
    output: '',
    ...stamp.links,
  };
  const added = { ...state, requests: state.requests + 1, runs: setItem(state.runs, freeze(run)) };
  return plan.ok ? added : finishRun(added, { id, status: 'failed', ...NO_EXIT, durationMs: 0, error: plan.error }, at);
}

export function queueRun(state: CommandsState, id: string, at: number): CommandsState {
  return update(state, id, (run) => (run.queuedAt === undefined ? { ...run, status: 'queued', queuedAt: at } : run));
}

export function startRun(
  state: CommandsState,
  { id, pids }: { id: string; pids: number[] },
  at: number,
): CommandsState {
  return update(state, id, (run) => ({
    ...(run.error ? withoutError(run) : run),
    status: 'running',
    startedAt: run.startedAt ?? at,
    attempts: run.attempts + 1,
    pids: freeze(pids),
  }));
}

function withoutError({ error, ...run }: Run): Run {
  return run;
}

export function addOutput(state: CommandsState, { id, chunks }: { id: string; chunks: OutputChunk[] }): CommandsState {
  return update(state, id, (run) => withOutput(run, chunks));
}

/** The error stands in the record until the next attempt starts. */
export function retryRun(state: CommandsState, { id, error }: { id: string; error: Failure }): CommandsState {
  return update(state, id, (run) => ({ ...run, error: freeze(error) }));
}

export function finishRun(state: CommandsState, end: RunEnd, at: number): CommandsState {
  const ended = update(state, end.id, (run) => ({ ...run, ...freeze(end), finishedAt: at }));
  if (ended === state) return state;
  const [finishedRuns, forgotten] = remember(state.finishedRuns, end.id, state.settings.keepFinished);
  return { ...ended, finishedRuns, runs: forgotten ? editItems(ended.runs, [forgotten]) : ended.runs };
}

export function interruptRuns(state: CommandsState, at: number): CommandsState {
  return allItems(state.runs).reduce((next, run) => finishRun(next, interruption(run, at), at), state);
}

export function interruption({ id, startedAt }: Run, at: number): RunEnd {
  return { id, status: 'interrupted', ...NO_EXIT, durationMs: at - (startedAt ?? at), error: INTERRUPTED };
}

/** A run may be unknown here, when DevTools skips or resets the action that made it. One that has ended stays so. */
function update(state: CommandsState, id: string, change: (run: Run) => Run): CommandsState {
  const run = getItem(state.runs, id);
  return run && !hasEnded(run) ? { ...state, runs: setItem(state.runs, change(run)) } : state;
}
