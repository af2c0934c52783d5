import { CmduxError } from '../../common/errors.js';
import { isBytes } from '../../common/validation/kinds.js';
import type { CommandsState } from '../state/state.js';

/** A checkpoint follows this many steps, or this much work, whichever comes first. */
const SEGMENT_STEPS = 256;
const SEGMENT_BYTES = 256 * 1024;

interface Segment<Item> {
  /** The last step that `state` includes. */
  start: number;
  state: CommandsState;
  entries: Item[];
  weights: number[];
  bytes: number;
}

/** Steps, with a checkpoint every so often, from which any state in between is replayed. States share their pages. */
export class Timeline<Item> {
  /** The earliest step that `stateAt` can give. */
  first: number;
  /** The latest step. */
  length: number;
  latest: CommandsState;
  readonly #apply: (state: CommandsState, item: Item) => CommandsState;
  readonly #segments: Segment<Item>[] = [];
  #bytes = 0;

  constructor(apply: (state: CommandsState, item: Item) => CommandsState, state: CommandsState, step = 0) {
    this.#apply = apply;
    this.latest = state;
    this.first = this.length = step;
  }

  append(item: Item, after = this.#apply(this.latest, item), weight = estimateBytes(item)): void {
    let segment = this.#segments.at(-1);
    if (!segment || segment.entries.length >= SEGMENT_STEPS || segment.bytes >= SEGMENT_BYTES) {
      this.#segments.push((segment = { start: this.length, state: this.latest, entries: [], weights: [], bytes: 0 }));
    }
    segment.entries.push(item);
    segment.weights.push(weight);
    segment.bytes += weight;
    this.#bytes += weight;
    this.length++;
    this.latest = after;
  }

  /** Drops the oldest steps until the rest are within both limits. */
  trim(maxSteps: number, maxBytes: number): void {
    while (this.length - this.first > maxSteps || this.#bytes > maxBytes) {
      const { start, weights } = this.#segments[0]!;
      this.#bytes -= weights[this.first++ - start]!;
      if (this.first - start === weights.length) this.#segments.shift();
    }
  }

  /** A timeline that stays as this one is now. */
  copy(): Timeline<Item> {
    const copy = new Timeline(this.#apply, this.latest, this.length);
    const last = this.#segments.at(-1);
    for (const segment of this.#segments)
      copy.#segments.push(
        segment === last ? { ...last, entries: [...last.entries], weights: [...last.weights] } : segment,
      );
    copy.first = this.first;
    copy.#bytes = this.#bytes;
    return copy;
  }

  stateAt(step: number): CommandsState {
    this.check(step, this.first);
    if (step === this.length) return this.latest;
    const { start, state, entries } = this.#segments.findLast((segment) => segment.start <= step)!;
    return entries.slice(0, step - start).reduce((before, item) => this.#apply(before, item), state);
  }

  /** The steps from `from` to `to`, both included, as far as they are kept. */
  entries(from = 0, to = Infinity): Item[] {
    const after = Math.max(from - 1, this.first);
    return this.#segments.flatMap(({ start, entries }) =>
      entries.slice(Math.max(0, after - start), Math.max(0, to - start)),
    );
  }

  check(step: number, least: number): void {
    if (Number.isInteger(step) && step >= least && step <= this.length) return;
    const dropped = Number.isInteger(step) && step >= least - this.first && step < least;
    const why = dropped ? "has been dropped to stay within history's limits" : 'does not exist';
    const message = `Step ${String(step)} ${why}. The steps from ${least} to ${this.length} can be given.`;
    throw new CmduxError({ code: dropped ? 'LIMIT' : 'BAD_INPUT', message });
  }
}

/** About how many bytes a plain value takes. */
export function estimateBytes(value: unknown): number {
  if (typeof value === 'string') return 16 + value.length;
  if (typeof value !== 'object' || value === null) return 8;
  if (isBytes(value)) return value.length;
  let weight = 24;
  if (Array.isArray(value)) for (const item of value) weight += estimateBytes(item);
  else for (const key in value) weight += estimateBytes((value as Record<string, unknown>)[key]);
  return weight;
}
