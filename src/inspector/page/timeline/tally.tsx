import { useMemo, type ReactNode } from 'react';
import { formatCount } from '../../../../common/text/counts.js';
import { usePage, usePageDispatch } from '../store.js';
import type { Trace } from '../trace/trace.js';
import { countsAs, type Status } from '../trace/track.js';

const ALWAYS: Status[] = ['held', 'queued', 'running', 'succeeded', 'failed'];
const RARE: Status[] = ['cancelled', 'interrupted'];

/** How many runs have each status at the chosen step. It is also the legend, and a filter. */
export function Tally(): ReactNode {
  const dispatch = usePageDispatch();
  const trace = usePage((state) => state.trace);
  const step = usePage((state) => state.step);
  const only = usePage((state) => state.only);
  const counts = useMemo(() => count(trace, step), [trace, step]);

  return (
    <div className="tally" role="group" aria-label="Filter by status">
      {[...ALWAYS, ...RARE.filter((status) => counts.has(status) || status === only)].map((status) => (
        <button
          key={status}
          className="plain"
          aria-pressed={status === only}
          data-none={!counts.has(status) || undefined}
          onClick={() => dispatch({ type: 'filtered', filter: { only: status === only ? undefined : status } })}
        >
          <i className="piece" data-phase={status} data-status={status} />
          <b>{formatCount(counts.get(status) ?? 0)}</b> {status}
        </button>
      ))}
    </div>
  );
}

function count({ tracks }: Trace, step: number): Map<Status, number> {
  const counts = new Map<Status, number>();
  for (const track of tracks.values()) {
    const status = countsAs(track, step);
    if (status) counts.set(status, (counts.get(status) ?? 0) + 1);
  }
  return counts;
}
