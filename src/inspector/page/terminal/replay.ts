import type { Terminal } from '@xterm/xterm';
import { describeGap } from '../../../../common/text/counts.js';
import { countWhile } from '../trace/count-while.js';
import type { Printed, Track } from '../trace/track.js';

const MAX_SCROLLBACK_LINES = 5000;
/** A move of the slider replays at most about this many characters, so that it stays quick. */
const MAX_REPLAYED_LENGTH = 2_000_000;
/** xterm.js does these as many times as it is told, and a count of billions would freeze the page. */
const REPEATED_SEQUENCES = ['b', 'I', 'L', 'M', 'S', 'T', 'Z'];
const MAX_REPEATS = 10_000;

/** A terminal that has been given a run's output up to a step. */
export interface Replayed {
  terminal: Terminal;
  step: number;
  /** Whether the start of the output was left out. */
  isPartial: boolean;
  cursor: { isHidden: boolean };
}

/** Goes on from `before` where it can. Otherwise `before` is left as it is, so the page can show it meanwhile. */
export async function replay(track: Track, step: number, before: Replayed | undefined): Promise<Replayed> {
  const { printed, sizes } = track;
  const countBy = (last: number): number => countWhile(printed, (piece) => piece.step <= last);
  const end = countBy(step);
  const earliest = findEarliest(printed, end);
  const goesOn = before && before.step <= step && countBy(before.step) >= earliest;
  const replayed = goesOn ? before : await openTerminal(earliest > 0);
  const { terminal } = replayed;

  let written = Promise.resolve();
  const resizeFor = async (at: number): Promise<void> => {
    const { size } = sizes[Math.max(0, countWhile(sizes, (each) => each.step <= at) - 1)]!;
    if (size.columns === terminal.cols && size.rows === terminal.rows) return;
    // A write is queued, and a resize is not.
    await written;
    terminal.resize(size.columns, size.rows);
  };
  for (const piece of printed.slice(goesOn ? countBy(before.step) : earliest, end)) {
    await resizeFor(piece.step);
    const gap = piece.skipped ? `\r\n\x1b[0;2;3m${describeGap(piece.skipped)}\x1b[0m\r\n` : '';
    written = new Promise((resolve) => terminal.write(gap + piece.text, resolve));
  }
  await resizeFor(step);
  await written;
  return { ...replayed, step };
}

function findEarliest(printed: readonly Printed[], end: number): number {
  let index = end;
  for (let length = 0; index > 0 && length < MAX_REPLAYED_LENGTH;) length += printed[--index]!.text.length;
  return index;
}

async function openTerminal(isPartial: boolean): Promise<Replayed> {
  const { Terminal } = await import('./xterm.js');
  const terminal = new Terminal({ allowProposedApi: true, scrollback: MAX_SCROLLBACK_LINES, logLevel: 'off' });
  const cursor = { isHidden: false };
  // A handler that returns true swallows the sequence.
  for (const final of REPEATED_SEQUENCES) {
    terminal.parser.registerCsiHandler({ final }, ([count]) => Number(count) > MAX_REPEATS);
  }
  for (const final of ['h', 'l']) {
    terminal.parser.registerCsiHandler({ prefix: '?', final }, (modes) => {
      if (modes.includes(25)) cursor.isHidden = final === 'l';
      return false;
    });
  }
  return { terminal, step: 0, isPartial, cursor };
}
