import { useMemo, useState, type ReactNode } from 'react';
import { counted, label } from '../display/format.js';
import { usePage } from '../store.js';
import type { TraceStep, Trace } from '../trace/trace.js';
import { nameOf } from '../trace/track.js';
import { describeChange, show, type Difference } from './describe-change.js';

/** One step can add a list of 10,000 tasks. */
const PAGE = 20;

/** What the chosen step changed. */
export function Diff(): ReactNode {
  const trace = usePage((state) => state.trace);
  const entry = trace.entry(usePage((state) => state.step));
  const [more, setMore] = useState({ entry, shown: PAGE });
  const shown = more.entry === entry ? more.shown : PAGE;
  const differences = useMemo(() => describe(trace, entry, shown), [trace, entry, shown]);
  const rest = differences.length > 0 ? entry.changes.length - differences.length : 0;

  return (
    <section className="panel diff" aria-label="Changes">
      <header>
        <h2>Changes</h2>
        <code className="clip">{label(entry.action.type)}</code>
      </header>
      <div className="scroller" tabIndex={0}>
        {differences.map((difference, index) => (
          <Fields key={index} difference={difference} trace={trace} />
        ))}
        {rest > 0 && (
          <button onClick={() => setMore({ entry, shown: shown * 5 })}>Show more of {counted(rest, 'change')}</button>
        )}
        {differences.length === 0 && <p className="note">{explainNothing(trace, entry)}</p>}
        {entry.action.payload !== undefined && (
          <details>
            <summary>Payload</summary>
            <code>{show('payload', entry.action.payload)}</code>
          </details>
        )}
      </div>
    </section>
  );
}

function Fields({ difference: { heading, id, fields }, trace }: { difference: Difference; trace: Trace }): ReactNode {
  const track = trace.tracks.get(id ?? '');
  return (
    <>
      <h3 className="clip">
        {heading} <code>{track ? label(nameOf(track)) : id}</code>
      </h3>
      <dl>
        {fields.map(({ name, was, is }, index) => (
          <div key={index}>
            <dt>{name}</dt>
            <dd>
              {was !== undefined && <del>{was}</del>}
              {was !== undefined && is !== undefined && ' → '}
              {is !== undefined && <ins>{is}</ins>}
            </dd>
          </div>
        ))}
      </dl>
    </>
  );
}

function describe({ first, timeline }: Trace, { step, changes }: TraceStep, limit: number): Difference[] {
  if (step === first) return [];
  const before = timeline.stateAt(step - 1);
  return changes.slice(0, limit).map((change) => describeChange(change, before));
}

function explainNothing({ first }: Trace, { step, action }: TraceStep): string {
  if (step === 0) return 'Nothing has happened yet.';
  if (step === first) return `History no longer keeps ${counted(first, 'earlier step')}.`;
  return action.type === 'RECORDING_DAMAGED'
    ? 'This step was lost from the recording.'
    : 'This action changed no record.';
}
