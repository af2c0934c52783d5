import type { Failure } from '../../common/errors.js';
import type { Run } from '../runs/run.js';
import type { Task } from '../tasks/task.js';

const INTERRUPTED: Failure = {
  code: 'INTERRUPTED',
  message: 'The host process ended first, so the outcome is unknown.',
};

/** The record of a run whose process ended before the run did. */
export function interruptRun(run: Run, at: number): Run {
  const durationMs = Math.max(0, at - (run.startedAt ?? at));
  return {
    ...run,
    status: 'interrupted',
    exitCode: null,
    signal: null,
    durationMs,
    error: INTERRUPTED,
    finishedAt: at,
  };
}

/** The same for a task, as the fields that change. */
export function taskInterruption(at: number): Pick<Task, 'status' | 'error' | 'finishedAt'> {
  return { status: 'interrupted', error: INTERRUPTED, finishedAt: at };
}
