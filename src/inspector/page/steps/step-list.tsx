import type { KeyboardEvent, ReactNode } from 'react';
import { formatCount } from '../../../../common/text/counts.js';
import { termsOf } from '../../terms.js';
import { formatOffset, label } from '../display/format.js';
import { useViewport } from '../display/use-viewport.js';
import { memoised, usePage, usePageDispatch, type PageState } from '../store.js';
import { selectFound } from '../timeline/rows.js';
import { countWhile } from '../trace/count-while.js';
import type { TraceStep } from '../trace/trace.js';
import { nameOf, phaseAt } from '../trace/track.js';
import { tracksOf } from '../trace/tree.js';

const ROW_HEIGHT = 24;

/** With a search, the steps of the runs that it found, and those of a type that it names. */
const selectEntries: (state: PageState) => readonly TraceStep[] = memoised(
  [(state) => state.trace, selectFound, (state) => state.query, (state) => state.last],
  ({ entries }, found, query) => {
    if (!found) return entries;
    const tracks = new Set([...found].flatMap(tracksOf));
    const terms = termsOf(query).map((term) => term.toUpperCase());
    const isNamed = (type: string): boolean => terms.length > 0 && terms.every((term) => type.includes(term));
    return entries.filter(({ subject, action }) => (subject && tracks.has(subject)) || isNamed(action.type));
  },
);

export function StepList(): ReactNode {
  const dispatch = usePageDispatch();
  const entries = usePage(selectEntries);
  const count = usePage((state) => selectEntries(state).length);
  const step = usePage((state) => state.step);
  const start = usePage((state) => state.trace.entries[0]!.at);
  const reached = countWhile(entries, (entry) => entry.step <= step);
  const { ref, style, indexes } = useViewport({ count, rowHeight: ROW_HEIGHT, target: reached - 1, follows: false });

  const choose = (entry: TraceStep | undefined): void => {
    if (entry) dispatch({ type: 'moved', step: entry.step });
    if (entry?.subject) dispatch({ type: 'selected', id: entry.subject.id });
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== 'ArrowUp' && event.key !== 'ArrowDown') return;
    event.preventDefault();
    choose(entries[event.key === 'ArrowDown' ? reached : countWhile(entries, (entry) => entry.step < step) - 1]);
  };

  return (
    <section className="panel steps" aria-label="Actions">
      <header>
        <h2>Actions</h2>
      </header>
      <div
        ref={ref}
        className="scroller"
        role="listbox"
        aria-label="Actions"
        aria-activedescendant={`step-${step}`}
        tabIndex={0}
        onKeyDown={onKeyDown}
      >
        <div style={style}>
          {indexes.map((index, slot) => {
            const entry = entries[index]!;
            const { subject, action } = entry;
            return (
              <div
                key={slot}
                id={`step-${entry.step}`}
                className="row"
                role="option"
                aria-selected={entry.step === step}
                data-future={entry.step > step || undefined}
                onClick={() => choose(entry)}
              >
                <span className="number">{formatCount(entry.step)}</span>
                <code className="type" data-status={subject && phaseAt(subject, entry.step)?.status}>
                  {label(action.type)}
                </code>
                <span className="clip">{subject && label(nameOf(subject))}</span>
                <span className="duration">{formatOffset(entry.at - start, 10)}</span>
              </div>
            );
          })}
        </div>
      </div>
    </section>
  );
}
