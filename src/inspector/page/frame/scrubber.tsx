import { memo, type CSSProperties, type ReactNode } from 'react';
import { formatCount } from '../../../../common/text/counts.js';
import { formatClock } from '../display/format.js';
import { IconButton } from '../display/icon.js';
import { selectIsLive, usePage, usePageDispatch } from '../store.js';
import type { Trace } from '../trace/trace.js';

const COLUMNS = 160;

/** The slider that moves the whole page, with its buttons. */
export function Scrubber(): ReactNode {
  const dispatch = usePageDispatch();
  const trace = usePage((state) => state.trace);
  const step = usePage((state) => state.step);
  const last = usePage((state) => state.last);
  const isLive = usePage(selectIsLive);
  const isFollowing = usePage((state) => state.isFollowing);
  const { first } = trace;
  const { at, action } = trace.entry(step);
  const moveTo = (to: number): unknown => dispatch({ type: 'moved', step: to });

  return (
    <section className="panel scrubber" aria-label="Time travel">
      <div className="steppers">
        <IconButton icon="first" label="First step" onClick={() => moveTo(first)} />
        <IconButton icon="previous" label="Previous step" onClick={() => moveTo(step - 1)} />
        <IconButton icon="next" label="Next step" onClick={() => moveTo(step + 1)} />
        <IconButton icon="last" label="Latest step" onClick={() => moveTo(last)} />
      </div>
      <div className="slider">
        <Activity trace={trace} last={last} />
        <div className="veil" style={{ '--done': (step - first) / (last - first || 1) } as CSSProperties} />
        <input
          type="range"
          aria-label="Step"
          aria-valuetext={`Step ${step} of ${last}, ${action.type}`}
          min={first}
          max={last}
          value={step}
          onChange={({ target }) => moveTo(target.valueAsNumber)}
        />
      </div>
      <div className="position" style={{ minWidth: `${9 + 2 * formatCount(last).length}ch` }}>
        <span>
          Step <b>{formatCount(step)}</b> of {formatCount(last)}
        </span>
        <span className="note">{at > 0 && formatClock(at)}</span>
      </div>
      {isLive && (
        <button
          className="follow dotted"
          aria-pressed={isFollowing}
          onClick={() => dispatch({ type: 'followed', isFollowing: !isFollowing })}
        >
          Follow
        </button>
      )}
    </section>
  );
}

/** Behind the slider: how much was running at each step, and where something failed. */
const Activity = memo(function Activity({ trace, last }: { trace: Trace; last: number }): ReactNode {
  const columnOf = (step: number): number => Math.round(((step - trace.first) / (last - trace.first || 1)) * COLUMNS);
  const loads = Array.from(
    { length: COLUMNS + 1 },
    (_, column) => trace.entries[Math.round((column / COLUMNS) * (last - trace.first))]!.load,
  );
  const most = Math.max(1, ...loads);
  const stroke = (column: number, height: number): string => `M${column} 1v-${height.toFixed(2)}`;
  return (
    <svg viewBox={`0 0 ${COLUMNS} 1`} preserveAspectRatio="none" aria-hidden>
      <path className="load" d={loads.map((load, column) => stroke(column, 0.12 + (0.88 * load) / most)).join('')} />
      <path className="failures" d={[...new Set(trace.failures.map(columnOf))].map((at) => stroke(at, 1)).join('')} />
    </svg>
  );
});
