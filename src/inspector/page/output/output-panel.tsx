import { useMemo, useState, type ReactNode } from 'react';
import { termsOf } from '../../terms.js';
import { useViewport } from '../display/use-viewport.js';
import { usePage } from '../store.js';
import type { Span } from './paint.js';

const ROW_HEIGHTS = { Output: 19, Terminal: 15 };

interface Props {
  kind: keyof typeof ROW_HEIGHTS;
  note: string;
  count: number;
  /** How many of the first lines are copied, but not shown. */
  hidden?: number;
  textOf: (index: number) => string;
  draw: (index: number) => ReactNode;
}

/** Lines of styled text, of which only those in sight are drawn. A search scrolls to the first line that it finds. */
export function OutputPanel({ kind, note, count, hidden = 0, textOf, draw }: Props): ReactNode {
  const query = usePage((state) => state.query);
  const terms = termsOf(query);
  const isFound = (index: number): boolean => terms.some((term) => textOf(index).toLowerCase().includes(term));
  const firstFound = useMemo(() => {
    for (let index = hidden; terms.length > 0 && index < count; index++) if (isFound(index)) return index - hidden;
    return undefined;
  }, [query]);
  const { ref, style, indexes } = useViewport({
    count: count - hidden,
    rowHeight: ROW_HEIGHTS[kind],
    target: firstFound,
    follows: true,
  });

  return (
    <section className="output" aria-label={kind}>
      <header>
        <h2>{kind}</h2>
        <span className="note">{note}</span>
        <CopyButton text={() => Array.from({ length: count }, (_, index) => textOf(index)).join('\n')} />
      </header>
      <div ref={ref} className="scroller" tabIndex={0} role="group" aria-label="Lines of output">
        <div style={style}>
          {indexes
            .map((index) => hidden + index)
            .map((index, slot) => (
              <div key={slot} className="line" data-number={index + 1} data-found={isFound(index) || undefined}>
                {draw(index)}
              </div>
            ))}
        </div>
      </div>
    </section>
  );
}

export function drawSpans(spans: Span[]): ReactNode {
  return spans.map(({ text, ...look }, index) => (
    <span key={index} {...look}>
      {text}
    </span>
  ));
}

function CopyButton({ text }: { text: () => string }): ReactNode {
  const [outcome, setOutcome] = useState<string>();
  const copy = (): void =>
    void navigator.clipboard.writeText(text()).then(
      () => setOutcome('Copied'),
      () => setOutcome('The browser refused'),
    );
  return (
    <button className="plain" onClick={copy} onBlur={() => setOutcome(undefined)}>
      {outcome ?? 'Copy'}
    </button>
  );
}
