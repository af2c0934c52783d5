import { changesBetween, snapshotOf, type Change, type Step } from '../../reducers/history/changes.js';
import type { OutputChunk } from '../../reducers/runs/actions.js';
import { hasEnded, type OutputStream, type Run } from '../../reducers/runs/run.js';
import type { CommandsAction } from '../../reducers/state/actions.js';
import type { CommandsState } from '../../reducers/state/state.js';
import { getItem } from '../../reducers/state/table.js';
import { secretsOfCommand, secretsOfMappings, secretsOfRun } from './masking/find-secrets.js';
import { maskTask } from './masking/mask-task.js';
import type { Secrets } from './masking/secrets.js';
import { maskCutStart, StreamMask } from './masking/stream-mask.js';

/** These actions are exported without their payloads, which are long and repeat what the step's changes say. */
const BULKY = new Set<CommandsAction['type']>([
  'ENGINE_STARTED',
  'STORE_SYNCED',
  'SET_MAPPINGS',
  'SET_POLICY',
  'RUN_TASKS',
  'RUN_OUTPUT',
]);

/** Turns history into masked steps: the one form in which it leaves the process, for a disk, a window or the inspector. */
export class Exporter {
  readonly #secrets: Secrets;
  readonly #streams = new Map<string, Record<OutputStream, StreamMask>>();

  constructor(secrets: Secrets) {
    this.#secrets = secrets;
  }

  /** The state that the following steps start from. */
  snapshot(state: CommandsState): Change[] {
    this.#streams.clear();
    const changes = snapshotOf(state);
    for (const change of changes) this.#learn(change, state);
    return changes.map((change) => this.#maskChange(change, state));
  }

  step(step: number, action: CommandsAction, before: CommandsState, after: CommandsState): Step {
    const changes = action.type === 'RUN_OUTPUT' || action.type === 'RUN_FINISHED' ? this.#output(action, before) : [];
    const made = action.type === 'RUN_OUTPUT' ? [] : changesBetween(before, after);
    for (const change of made) this.#learn(change, after);
    for (const change of made) changes.push(this.#maskChange(change, after));
    const payload = this.#maskPayload(action, after);
    return {
      step,
      at: action.meta.at,
      action: payload ? { type: action.type, payload } : { type: action.type },
      changes,
    };
  }

  #learn(change: Change, { mappings, settings }: CommandsState): void {
    if (change.op === 'add-run') {
      const { typed, stages, options } = change.set;
      this.#secrets.learnFrom(change.set);
      if (stages.length === 0) this.#secrets.learn(secretsOfCommand(typed, mappings, options));
    } else if (change.op === 'add-task' && (change.set.kind === 'command' || change.set.kind === 'service')) {
      // A task's default title is its command as typed. The title is exported before the run exists, so its secrets are
      // learnt here.
      this.#secrets.learn(secretsOfCommand(change.set.title, mappings));
    } else if (change.op === 'engine' && (change.set.mappings || change.set.settings)) {
      this.#secrets.learn(secretsOfMappings(mappings, settings.defaults.input));
    }
  }

  #maskChange(change: Change, state: CommandsState): Change {
    if (change.op === 'add-run') return { op: change.op, set: this.#maskRun(change.set) };
    if (change.op === 'add-task') return { op: change.op, set: maskTask(change.set, state, this.#secrets) };
    if (change.op !== 'engine' || !change.set.preview) return this.#secrets.mask(change);
    const { preview, ...set } = change.set;
    return { op: change.op, set: { ...this.#secrets.mask(set), preview: this.#maskPreviewed(preview, state) } };
  }

  #maskPayload(action: CommandsAction, state: CommandsState): unknown {
    if (!('payload' in action) || BULKY.has(action.type)) return undefined;
    return action.type === 'MAP_COMMAND'
      ? this.#maskPreviewed(action.payload, state)
      : this.#secrets.mask(action.payload);
  }

  #maskPreviewed<Value>(value: Value, { preview, mappings }: CommandsState): Value {
    if (!preview) return this.#secrets.mask(value);
    const found = preview.ok ? secretsOfRun({ ...preview, options: {} }) : secretsOfCommand(preview.typed, mappings);
    return this.#secrets.maskWith(found, value);
  }

  /** A new run has no output yet, but one in a snapshot or a restored state does. */
  #maskRun(run: Run): Run {
    let masked = this.#secrets.mask(run);
    const isWhole = masked.stages === run.stages && masked.options === run.options && masked.cwd === run.cwd;
    if (run.output) {
      const stdout = this.#maskTail(run, 'stdout');
      const stderr = this.#maskTail(run, 'stderr');
      masked = { ...masked, stdout, stderr, output: this.#maskTail(run, 'output') };
    }
    return isWhole ? masked : { ...masked, masked: true };
  }

  #maskTail(run: Run, name: OutputStream | 'output'): string {
    const text = maskCutStart(run[name], this.#secrets);
    if (!text || hasEnded(run)) return this.#secrets.mask(text);
    return (name === 'output' ? new StreamMask(this.#secrets) : this.#streamsOf(run.id)[name]).write(text);
  }

  #output(action: Extract<CommandsAction, { type: 'RUN_OUTPUT' | 'RUN_FINISHED' }>, before: CommandsState): Change[] {
    const { id } = action.payload;
    const run = getItem(before.runs, id);
    if (!run || hasEnded(run)) return [];
    this.#secrets.learnFrom(run);
    if (action.type === 'RUN_FINISHED') {
      const chunks = this.#endStreams(id);
      return chunks.length > 0 ? [{ op: 'output', id, chunks }] : [];
    }
    const { chunks: given } = action.payload;
    let { skipped } = action.payload;
    if (skipped && given[0]) {
      // The text that was held back may be the start of a secret whose end was skipped, so it becomes part of the gap.
      skipped += this.#streamsOf(id)[given[0].stream].heldLength;
      this.#streamsOf(id)[given[0].stream] = new StreamMask(this.#secrets);
    }
    const chunks = given
      .map(({ stream, text }, index) => ({
        stream,
        text: this.#streamsOf(id)[stream].write(skipped && index === 0 ? maskCutStart(text, this.#secrets) : text),
      }))
      .filter(({ text }) => text);
    return [skipped ? { op: 'output', id, chunks, skipped } : { op: 'output', id, chunks }];
  }

  #endStreams(id: string): OutputChunk[] {
    const streams = this.#streams.get(id);
    if (!streams) return [];
    this.#streams.delete(id);
    return (['stdout', 'stderr'] as const)
      .map((stream) => ({ stream, text: streams[stream].end() }))
      .filter(({ text }) => text);
  }

  #streamsOf(id: string): Record<OutputStream, StreamMask> {
    let streams = this.#streams.get(id);
    if (!streams)
      this.#streams.set(
        id,
        (streams = { stdout: new StreamMask(this.#secrets), stderr: new StreamMask(this.#secrets) }),
      );
    return streams;
  }
}
