import type { Run, RunStatus, Task, TaskStatus, TerminalSize } from '../../../core.js';

export type Status = RunStatus | TaskStatus;

/** A status, from the step that set it. `x` is that step's place on the axis. */
export interface Phase {
  step: number;
  at: number;
  x: number;
  status: Status;
}

export interface Printed {
  step: number;
  text: string;
  skipped?: number;
}

interface TrackOf<Kind, Record> {
  kind: Kind;
  id: string;
  /** As it last stood. The state may have forgotten it since. */
  record: Record;
  phases: Phase[];
  /** The steps that changed it. */
  steps: number[];
  printed: Printed[];
  /** Each size that its terminal had, from the step that set it. Only a run with `pty` has any. */
  sizes: { step: number; size: TerminalSize }[];
}

export type RunTrack = TrackOf<'run', Run>;
export type TaskTrack = TrackOf<'task', Task>;
/** The whole life of one run or task. */
export type Track = RunTrack | TaskTrack;

export function phaseAt({ phases }: Track, step: number): Phase | undefined {
  return phases.findLast((phase) => phase.step <= step);
}

/** The tally is of runs, and of the tasks that wait for approval. */
export function countsAs(track: Track, step: number): Status | undefined {
  const status = phaseAt(track, step)?.status;
  return track.kind === 'run' || status === 'held' ? status : undefined;
}

export function isOpen(status: Status): boolean {
  return isWorking(status) || status === 'held' || status === 'queued' || status === 'waiting';
}

export function isWorking(status: Status): boolean {
  return status === 'running' || status === 'ready';
}

export function nameOf(track: Track): string {
  return track.kind === 'run' ? track.record.command : track.record.title;
}

/** How long it had worked by this step, which is at the time `now`. Nothing if it had not started. */
export function durationAt(track: Track, step: number, now: number): number | undefined {
  const start = track.phases.find(({ status }) => isWorking(status));
  const phase = phaseAt(track, step);
  if (!start || !phase || start.step > step) return undefined;
  if (isOpen(phase.status)) return Math.max(0, now - start.at);
  return track.record.durationMs ?? Math.max(0, phase.at - start.at);
}
