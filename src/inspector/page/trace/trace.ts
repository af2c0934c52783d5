import { applyChanges, type Change, type Step } from '../../../../reducers/history/changes.js';
import { Timeline } from '../../../../reducers/history/timeline.js';
import { initialState } from '../../../../reducers/state/state.js';
import { selectRun, selectTask } from '../../../core.js';
import { BASE } from '../../protocol.js';
import { Axis } from './axis.js';
import type { Phase, Track } from './track.js';

/** A step, with what the page has worked out about it. */
export interface TraceStep extends Step {
  /** The run or task that it is mostly about. */
  subject?: Track;
  /** How many commands and functions run after it. */
  load: number;
}

const NOTHING: Step = { step: 0, at: 0, action: { type: BASE }, changes: [] };

/** All the steps that the page has, indexed by run and task. It only grows, so an answer about a step stays true. */
export class Trace {
  readonly timeline: Timeline<Step>;
  readonly axis: Axis;
  /** The base, then each step. */
  readonly entries: TraceStep[] = [];
  readonly tracks = new Map<string, Track>();
  /** The steps at which a run failed or was interrupted. */
  readonly failures: number[] = [];
  readonly #running = new Set<Track>();

  constructor([base = NOTHING, ...steps]: Step[]) {
    const state = applyChanges(initialState, base.changes);
    this.timeline = new Timeline<Step>((before, { changes }) => applyChanges(before, changes), state, base.step);
    this.axis = new Axis(base.at);
    this.#index(base);
    for (const track of this.tracks.values()) track.phases = phasesBefore(base, track);
    for (const step of steps) this.append(step);
  }

  get first(): number {
    return this.timeline.first;
  }

  get last(): number {
    return this.timeline.length;
  }

  get isIdle(): boolean {
    return this.#running.size === 0;
  }

  entry(step: number): TraceStep {
    return this.entries[step - this.first]!;
  }

  xOf(step: number): number {
    return this.axis.xOf(step - this.first);
  }

  append(step: Step): void {
    this.axis.append(step.at, this.isIdle);
    this.timeline.append(step);
    this.#index(step);
  }

  #index(step: Step): void {
    const touched = step.changes.flatMap((change) => this.#note(change, step) ?? []);
    const { id, ids } = (step.action.payload ?? {}) as { id?: string; ids?: string[] };
    const subject =
      this.tracks.get(id ?? ids?.[0] ?? '') ??
      touched.find(({ kind }) => kind === 'run') ??
      touched.find((track) => track.kind === 'task' && !track.record.parent) ??
      touched[0];
    this.entries.push({ ...step, subject: step.action.type === BASE ? undefined : subject, load: this.#running.size });
  }

  #note(change: Change, { step, at }: Step): Track | undefined {
    const track = this.#trackOf(change);
    if (!track) return undefined;
    if (track.steps.at(-1) !== step) track.steps.push(step);
    const print = (text: string, skipped?: number): unknown => track.printed.push({ step, text, skipped });
    if (change.op === 'output') print(change.chunks.map(({ text }) => text).join(''), change.skipped);
    if (change.op === 'add-run' && track.printed.length === 0 && change.set.output) print(change.set.output);
    if (change.op === 'task' && change.set.output) print(`${change.set.output}\n`);
    const size = (change.op === 'add-run' || change.op === 'run') && change.set.terminal;
    if (size) track.sizes.push({ step, size });

    const { status } = track.record;
    if (status === track.phases.at(-1)?.status) return track;
    track.phases.push({ step, at, x: this.xOf(step), status });
    if (status === 'running' && (track.kind === 'run' || track.record.kind === 'function')) this.#running.add(track);
    else this.#running.delete(track);
    if (track.kind === 'run' && (status === 'failed' || status === 'interrupted')) this.failures.push(step);
    return track;
  }

  /** Finds or starts the track that a change is about, and brings its record up to date. */
  #trackOf(change: Change): Track | undefined {
    if (change.op === 'reset' || change.op === 'engine' || change.op.startsWith('forget')) return undefined;
    const added = change.op === 'add-run' || change.op === 'add-task' ? change.set : undefined;
    const id = 'id' in change ? change.id : change.set.id;
    const kind = change.op.endsWith('task') ? 'task' : 'run';
    if (added && !this.tracks.has(id)) {
      this.tracks.set(id, { kind, id, record: added, phases: [], steps: [], printed: [], sizes: [] } as Track);
    }
    const track = this.tracks.get(id);
    if (!track) return undefined;
    const record = (track.kind === 'run' ? selectRun : selectTask)({ commands: this.timeline.latest }, id);
    // One step can finish a record and forget it.
    return Object.assign(track, { record: record ?? { ...track.record, ...('set' in change && change.set) } });
  }
}

/** The steps that made this record were dropped, but it has its own times. */
function phasesBefore({ step, at: start }: Step, { record: { status, startedAt, finishedAt } }: Track): Phase[] {
  const phase = (status: Phase['status'], at: number): Phase => ({ step, at, x: at - start, status });
  if (startedAt === undefined || finishedAt === undefined) return [phase(status, finishedAt ?? startedAt ?? start)];
  return [phase('running', startedAt), phase(status, finishedAt)];
}
