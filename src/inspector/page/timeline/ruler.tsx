import type { PointerEvent, ReactNode } from 'react';
import { clamp } from '../display/clamp.js';
import { formatOffset, formatSpan } from '../display/format.js';
import { usePage, usePageDispatch } from '../store.js';
import { MAX_PAUSE_MS } from '../trace/axis.js';
import { fractionAt, place, ticksOf, type Scale } from './scale.js';

/** Pauses are marked only while each is wide enough to see. */
const MAX_PAUSES = 60;
/** Further right, the edge would cut a label off. */
const LAST_LABEL = 0.92;

/** The times above the bars, and the lines that run down through them. Dragging on it moves the cursor. */
export function Ruler({ scale }: { scale: Scale }): ReactNode {
  const dispatch = usePageDispatch();
  const { axis, first } = usePage((state) => state.trace);
  const { ticks, spacing } = ticksOf(scale);
  const cursor = fractionAt(scale, scale.cursor);
  const pauses =
    scale.width > MAX_PAUSES * MAX_PAUSE_MS
      ? []
      : axis.pauses.filter(({ x }) => x + MAX_PAUSE_MS > scale.from && x < scale.from + scale.width);
  const isInPause = (tick: number): boolean => pauses.some(({ x }) => tick > x && tick < x + MAX_PAUSE_MS);

  const seek = ({ currentTarget, clientX, pointerId, type }: PointerEvent): void => {
    if (type === 'pointerdown') currentTarget.setPointerCapture(pointerId);
    else if (!currentTarget.hasPointerCapture(pointerId)) return;
    const { left, width } = currentTarget.getBoundingClientRect();
    const x = scale.from + clamp((clientX - left) / width, 0, 1) * scale.width;
    dispatch({ type: 'moved', step: first + axis.indexAt(x), keepScroll: true });
  };

  return (
    <div className="ruler" aria-hidden>
      <div className="grip" onPointerDown={seek} onPointerMove={seek} />
      {pauses.map(({ x, duration }) => (
        <div key={x} className="pause" style={place(scale, x, x + MAX_PAUSE_MS)}>
          <span>idle {formatSpan(duration)}</span>
        </div>
      ))}
      {ticks.map((tick, index) => (
        <div key={index} className="tick" hidden={isInPause(tick)} style={place(scale, tick)}>
          {fractionAt(scale, tick) < LAST_LABEL && formatOffset(axis.elapsedAt(tick), spacing)}
        </div>
      ))}
      <div
        className="cursor"
        data-outside={cursor < 0 || cursor > 1 || undefined}
        style={{ left: `${100 * clamp(cursor, 0, 1)}%` }}
      />
    </div>
  );
}
