import { memo, useMemo, type ReactNode } from 'react';
import { formatCount } from '../../../../common/text/counts.js';
import { plainLine } from '../../../renderers/text.js';
import { counted } from '../display/format.js';
import { usePage } from '../store.js';
import type { Track } from '../trace/track.js';
import { drawSpans, OutputPanel } from './output-panel.js';
import { paint } from './paint.js';
import { Screen } from './screen.js';

/** Browsers cannot scroll an element that is much taller. */
const MAX_LINES = 500_000;

/** What a run or a function had printed by the chosen step. */
export function Output({ track }: { track: Track }): ReactNode {
  const step = usePage((state) => state.step);
  const screen = useMemo(() => new Screen(track.printed), [track]);
  const { count, line } = screen.at(step);
  const hidden = Math.max(0, count - MAX_LINES);
  const cut = hidden > 0 ? `the last ${formatCount(MAX_LINES)} of ` : '';
  return (
    <OutputPanel
      kind="Output"
      note={`${cut}${counted(count, 'line')} at step ${formatCount(step)}`}
      count={count}
      hidden={hidden}
      textOf={(index) => plainLine(line(index).text)}
      draw={(index) => <Line {...line(index)} />}
    />
  );
}

const Line = memo(function Line({ codes, text }: { codes: string; text: string }): ReactNode {
  return drawSpans(paint(codes, text));
});
