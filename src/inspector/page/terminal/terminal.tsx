import type { IBuffer } from '@xterm/xterm';
import { useEffect, useState, type ReactNode } from 'react';
import { messageOf } from '../../../../common/errors.js';
import { formatCount } from '../../../../common/text/counts.js';
import { drawSpans, OutputPanel } from '../output/output-panel.js';
import { usePage } from '../store.js';
import { phaseAt, type Track } from '../trace/track.js';
import { paintCells } from './paint-cells.js';
import { replay, type Replayed } from './replay.js';

type Shown =
  | { phase: 'loading' }
  | { phase: 'ready'; track: Track; replayed: Replayed }
  | { phase: 'failed'; track: Track; step: number; message: string };

/** The screen and scrollback of a run with `pty`, as they stood at the chosen step. */
export function TerminalOutput({ track }: { track: Track }): ReactNode {
  const shown = useReplay(
    track,
    usePage((state) => state.step),
  );
  if (shown.phase !== 'ready') {
    return <p className="blank">{shown.phase === 'failed' && `The terminal cannot be shown: ${shown.message}`}</p>;
  }
  const { terminal, step, isPartial, cursor } = shown.replayed;
  const buffer = terminal.buffer.active;
  const cursorRow = buffer.baseY + buffer.cursorY;
  const hasCursor = !cursor.isHidden && phaseAt(track, step)?.status === 'running';
  return (
    <OutputPanel
      kind="Terminal"
      note={`${terminal.cols} × ${terminal.rows} at step ${formatCount(step)}${isPartial ? ', from its latest output' : ''}`}
      count={countRows(buffer, hasCursor ? cursorRow + 1 : 0)}
      textOf={(row) => textOf(buffer, row)}
      draw={(row) => {
        const line = buffer.getLine(row);
        const column = hasCursor && row === cursorRow ? buffer.cursorX : undefined;
        return line && drawSpans(paintCells(line, terminal.cols, column));
      }}
    />
  );
}

/** One replay at a time. The steps that the slider passes meanwhile are skipped. */
function useReplay(track: Track, step: number): Shown {
  const [shown, setShown] = useState<Shown>({ phase: 'loading' });
  const [isBusy, setBusy] = useState(false);
  useEffect(() => {
    const before = shown.phase === 'ready' && shown.track === track ? shown.replayed : undefined;
    const hasFailed = shown.phase === 'failed' && shown.track === track && shown.step === step;
    if (isBusy || hasFailed || before?.step === step) return;
    setBusy(true);
    void replay(track, step, before)
      .then(
        (replayed): Shown => ({ phase: 'ready', track, replayed }),
        (thrown): Shown => ({ phase: 'failed', track, step, message: messageOf(thrown) }),
      )
      .then((next) => {
        setShown(next);
        setBusy(false);
      });
  }, [track, step, shown, isBusy]);
  return shown;
}

/** The empty rows at the foot of the screen would push what matters out of a short panel. */
function countRows(buffer: IBuffer, atLeast: number): number {
  let count = buffer.length;
  while (count > atLeast && !textOf(buffer, count - 1)) count--;
  return count;
}

function textOf(buffer: IBuffer, row: number): string {
  return buffer.getLine(row)?.translateToString(true) ?? '';
}
