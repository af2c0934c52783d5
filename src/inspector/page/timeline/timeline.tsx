import type { KeyboardEvent, ReactNode } from 'react';
import { IconButton } from '../display/icon.js';
import { useNow } from '../display/use-now.js';
import { useViewport } from '../display/use-viewport.js';
import { usePage, usePageDispatch } from '../store.js';
import { selectRow, selectRows } from './rows.js';
import { Ruler } from './ruler.js';
import { fitScale } from './scale.js';
import { Tally } from './tally.js';
import { TimelineRow } from './timeline-row.js';

const ROW_HEIGHT = 24;

export function Timeline(): ReactNode {
  const dispatch = usePageDispatch();
  const trace = usePage((state) => state.trace);
  const step = usePage((state) => state.step);
  const last = usePage((state) => state.last);
  const zoom = usePage((state) => state.zoom);
  const reveal = usePage((state) => state.reveal);
  const rows = usePage(selectRows);
  const selected = usePage((state) => selectRow(state, state.selected));
  const revealed = usePage((state) => selectRow(state, state.reveal?.id));
  const { now, isPresent } = useNow();
  const { ref, style, indexes } = useViewport({
    count: rows.length,
    rowHeight: ROW_HEIGHT,
    target: revealed && rows.indexOf(revealed),
    cause: reveal,
    follows: isPresent,
  });

  const inSight = indexes.map((index) => rows[index]!);
  const end = isPresent ? trace.axis.project(now, trace.isIdle) : trace.xOf(last);
  const scale = fitScale(inSight, isPresent ? end : trace.xOf(step), end, zoom);
  const fold = ({ key }: KeyboardEvent): void => {
    if (key === 'Enter' && selected?.isGroup) dispatch({ type: 'folded', id: selected.id });
  };

  return (
    <section className="panel timeline" aria-label="Timeline">
      <header>
        <h2>Timeline</h2>
        <Tally />
        <IconButton icon="minus" label="Zoom out" onClick={() => dispatch({ type: 'zoomed', by: 0.5 })} />
        <span className="zoom">{zoom === 1 ? 'Fit' : `${zoom}×`}</span>
        <IconButton icon="plus" label="Zoom in" onClick={() => dispatch({ type: 'zoomed', by: 2 })} />
      </header>
      <div className="chart">
        {rows.length > 0 && <Ruler scale={scale} />}
        <div
          ref={ref}
          className="scroller"
          role="tree"
          aria-label="Runs and tasks"
          aria-activedescendant={selected && inSight.includes(selected) ? `row-${selected.id}` : undefined}
          tabIndex={0}
          onKeyDown={fold}
        >
          <div style={style}>
            {inSight.map((row, slot) => (
              <TimelineRow key={slot} row={row} step={step} now={now} scale={scale} isSelected={row === selected} />
            ))}
          </div>
        </div>
        {rows.length === 0 && (
          <p className="blank">{trace.tracks.size > 0 ? 'No run matches.' : 'Nothing has run yet.'}</p>
        )}
      </div>
    </section>
  );
}
