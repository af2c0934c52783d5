import { createReducer } from '@reduxjs/toolkit';
import { formatStages, formatTyped } from '../mapper/quote.js';
import { initialSize } from '../options/terminal.js';
import { decide, forbidden } from '../policy/decide.js';
import type { Stamp } from '../state/creators.js';
import { undrafted } from '../state/immer.js';
import { remember } from '../state/recent.js';
import { initialState, type CommandsState } from '../state/state.js';
import { editItems, getItem, setItem, updateItem } from '../state/table.js';
import {
  execRequest,
  mapAndRun,
  runFinished,
  runOutput,
  runResized,
  runRetrying,
  runStarted,
  type RunEnd,
  type RunRequest,
  type RunStamp,
} from './actions.js';
import { isRemoteRunner } from './placement.js';
import { planRun } from './plan.js';
import { hasEnded, type Run } from './run.js';
import { appendOutput } from './tail.js';

export const runsReducer = createReducer(initialState, (builder) =>
  builder
    .addCase(mapAndRun, (state, { payload, meta }) => {
      // Without the middleware there is no id, and nothing will run.
      if (meta?.id) addRun(state, payload, meta);
    })
    .addCase(execRequest, (state, { payload, meta }) => {
      updateRun(state, payload.id, (run) => {
        if (run.queuedAt !== undefined) return;
        // The policy may have changed while the run was held.
        const policy =
          run.status === 'held' && !run.exempt
            ? decide(undrafted<CommandsState>(state).settings, run.stages, run.options)
            : undefined;
        if (policy?.decision === 'deny') run.policy = policy;
        run.status = 'queued';
        run.queuedAt = meta.at;
      });
    })
    .addCase(runStarted, (state, { payload, meta }) => {
      updateRun(state, payload.id, (run) => {
        run.status = 'running';
        run.startedAt ??= meta.at;
        run.attempts++;
        run.pids = payload.pids;
        delete run.error;
      });
    })
    .addCase(runOutput, (state, { payload }) => {
      updateRun(state, payload.id, (run) => appendOutput(run, payload.chunks));
    })
    .addCase(runResized, (state, { payload: { id, columns, rows } }) => {
      updateRun(state, id, (run) => {
        run.terminal = { columns, rows };
      });
    })
    .addCase(runRetrying, (state, { payload }) => {
      // The error stays in the record until the next attempt starts.
      updateRun(state, payload.id, (run) => {
        run.error = payload.error;
        if (payload.queued) run.status = 'queued';
      });
    })
    .addCase(runFinished, (state, { payload, meta }) => finishRun(state, payload, meta.at)),
);

function addRun(state: CommandsState, request: RunRequest, stamp: RunStamp & Stamp): void {
  const { id, at, cwd } = stamp;
  // The resolver indexes mappings by their identity, which a draft would hide.
  const current = undrafted(state);
  const plan = planRun(current, request, stamp);
  const options = plan.ok ? plan.options : (request.options ?? {});
  const command = plan.ok ? formatStages(plan.stages) : formatTyped(request.command);
  const policy = plan.ok ? plan.policy : undefined;
  const terminal = initialSize(options.pty);
  state.runs = setItem(state.runs, {
    id,
    order: state.requests++,
    status: stamp.waits || options.hold ? 'held' : 'queued',
    typed: request.command,
    command,
    stages: plan.ok ? plan.stages : [],
    options,
    cwd: options.cwd ?? (isRemoteRunner(current.settings, options.on) ? '.' : cwd),
    requestedAt: at,
    attempts: 0,
    exitCode: null,
    signal: null,
    stdout: '',
    stderr: '',
    output: '',
    ...stamp.links,
    ...(terminal && { terminal }),
    ...(policy && { policy }),
    ...(plan.ok && plan.heldByPolicy && { heldByPolicy: true }),
  });
  const error = plan.ok ? policy?.decision === 'deny' && forbidden(policy, command) : plan.error;
  if (!error) return;
  finishRun(state, { id, status: 'failed', exitCode: null, signal: null, durationMs: 0, error }, at);
}

function finishRun(state: CommandsState, end: RunEnd, at: number): void {
  if (!isPending(state, end.id)) return;
  updateRun(state, end.id, (run) => {
    Object.assign(run, end);
    run.finishedAt = at;
  });
  const forgotten = remember(state.finishedRuns, end.id, state.settings.keepFinished);
  if (forgotten) state.runs = editItems(state.runs, [forgotten]);
}

function updateRun(state: CommandsState, id: string, change: (run: Run) => void): void {
  if (isPending(state, id)) state.runs = updateItem(state.runs, id, change);
}

/** A run may be unknown here, when DevTools skips or resets the action that made it. One that has ended stays so. */
function isPending(state: CommandsState, id: string): boolean {
  const run = getItem(state.runs, id);
  return run !== undefined && !hasEnded(run);
}
