import { clamp } from '../display/clamp.js';
import { countWhile } from './count-while.js';

/** An app may sit idle for hours between commands that take milliseconds, so a longer pause is drawn this long. */
export const MAX_PAUSE_MS = 2000;

export interface Pause {
  x: number;
  duration: number;
}

/** Places each step in time, in milliseconds from the first, with long pauses cut short. Steps count from 0 here. */
export class Axis {
  readonly pauses: Pause[] = [];
  readonly #xs = [0];
  readonly #times: number[];

  constructor(start: number) {
    this.#times = [start];
  }

  append(at: number, isIdle: boolean): void {
    const x = this.#xs.at(-1)!;
    const duration = at - this.#times.at(-1)!;
    if (isIdle && duration > MAX_PAUSE_MS) this.pauses.push({ x, duration });
    this.#xs.push(this.project(at, isIdle));
    this.#times.push(at);
  }

  /** Where a next step at this time would be. The clock may have been set back. */
  project(at: number, isIdle: boolean): number {
    return this.#xs.at(-1)! + clamp(at - this.#times.at(-1)!, 0, isIdle ? MAX_PAUSE_MS : Infinity);
  }

  xOf(index: number): number {
    return this.#xs[index]!;
  }

  /** The last step at or before `x`. */
  indexAt(x: number): number {
    return Math.max(0, countWhile(this.#xs, (each) => each <= x) - 1);
  }

  /** The real time at `x`, from the start. */
  elapsedAt(x: number): number {
    const index = this.indexAt(x);
    return this.#times[index]! - this.#times[0]! + x - this.#xs[index]!;
  }
}
