import { clamp } from '../display/clamp.js';
import { isOpen } from '../trace/track.js';
import { tracksOf, type Row } from '../trace/tree.js';

const MIN_WIDTH = 10;
const MARGIN = 0.02;

/** The part of the axis that is drawn. */
export interface Scale {
  from: number;
  width: number;
  /** Where the chosen step is. */
  cursor: number;
  /** Where the bars that are still open end. */
  end: number;
}

/** Fits the rows in sight, so that a few short runs among 10,000 are still bars. Zooming shows the cursor's part. */
export function fitScale(rows: Row[], cursor: number, end: number, zoom: number): Scale {
  const phases = rows.flatMap(tracksOf).map((track) => track.phases);
  const from = Math.min(end, ...phases.map(([first]) => first!.x));
  const to = Math.max(from, ...phases.map((all) => (isOpen(all.at(-1)!.status) ? end : all.at(-1)!.x)));
  const width = Math.max(MIN_WIDTH, to - from) / zoom;
  const part = clamp(Math.floor((cursor - from) / width), 0, zoom - 1);
  return { from: from + (part - MARGIN) * width, width: width * (1 + 2 * MARGIN), cursor, end };
}

export function fractionAt({ from, width }: Scale, x: number): number {
  return clamp((x - from) / width, -0.1, 1.1);
}

/** CSS for something that reaches from one place on the axis to another. */
export function place(scale: Scale, from: number, to = from): { left: string; width: string } {
  const left = fractionAt(scale, from);
  const right = fractionAt(scale, to);
  return { left: `${(100 * left).toFixed(3)}%`, width: `${(100 * (right - left)).toFixed(3)}%` };
}

/** Chooses up to seven round positions for the ruler's ticks. */
export function ticksOf({ from, width }: Scale): { ticks: number[]; spacing: number } {
  const power = 10 ** Math.floor(Math.log10(width / 7));
  const spacing = Math.max(1, [2, 5, 10].find((factor) => width / (factor * power) <= 7)! * power);
  const first = Math.ceil(from / spacing);
  const length = Math.floor((from + width) / spacing) - first + 1;
  return { ticks: Array.from({ length }, (_, index) => (first + index) * spacing), spacing };
}
