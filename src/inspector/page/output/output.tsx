import { memo, useMemo, useState, type ReactNode } from 'react';
import { formatCount } from '../../../../common/text/counts.js';
import { plainLine } from '../../../renderers/text.js';
import { termsOf } from '../../terms.js';
import { counted } from '../display/format.js';
import { useViewport } from '../display/use-viewport.js';
import { usePage } from '../store.js';
import type { Track } from '../trace/track.js';
import { paint } from './paint.js';
import { Screen } from './screen.js';

const ROW_HEIGHT = 19;
/** Browsers cannot scroll an element that is much taller. */
const MAX_LINES = 500_000;

/** What a run or a function had printed by the chosen step. A search scrolls to the first line that it finds. */
export function Output({ track }: { track: Track }): ReactNode {
  const step = usePage((state) => state.step);
  const query = usePage((state) => state.query);
  const screen = useMemo(() => new Screen(track.printed), [track]);
  const { count, line } = screen.at(step);
  const hidden = Math.max(0, count - MAX_LINES);

  const terms = termsOf(query);
  const isFound = (index: number): boolean =>
    terms.some((term) => plainLine(line(index).text).toLowerCase().includes(term));
  const firstFound = useMemo(() => {
    for (let index = hidden; terms.length > 0 && index < count; index++) if (isFound(index)) return index - hidden;
    return undefined;
  }, [screen, query]);
  const { ref, style, indexes } = useViewport({
    count: count - hidden,
    rowHeight: ROW_HEIGHT,
    target: firstFound,
    follows: true,
  });

  return (
    <section className="output" aria-label="Output">
      <header>
        <h2>Output</h2>
        <span className="note">
          {hidden > 0 && `the last ${formatCount(MAX_LINES)} of `}
          {counted(count, 'line')} at step {formatCount(step)}
        </span>
        <CopyButton text={() => Array.from({ length: count }, (_, index) => plainLine(line(index).text)).join('\n')} />
      </header>
      <div ref={ref} className="scroller" tabIndex={0} role="group" aria-label="Lines of output">
        <div style={style}>
          {indexes
            .map((index) => hidden + index)
            .map((index, slot) => (
              <Line key={slot} number={index + 1} isFound={isFound(index)} {...line(index)} />
            ))}
        </div>
      </div>
    </section>
  );
}

const Line = memo(function Line(props: { number: number; codes: string; text: string; isFound: boolean }): ReactNode {
  return (
    <div className="line" data-number={props.number} data-found={props.isFound || undefined}>
      {paint(props.codes, props.text).map(({ text, ...look }, index) => (
        <span key={index} {...look}>
          {text}
        </span>
      ))}
    </div>
  );
});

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
