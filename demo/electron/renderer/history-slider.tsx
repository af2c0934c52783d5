import type { ReactNode } from 'react';
import type { Moment } from './moments.js';

interface Props {
  moments: readonly Moment[];
  past: Moment | undefined;
  onTravel: (past: Moment | undefined) => void;
}

export function HistorySlider({ moments, past, onTravel }: Props): ReactNode {
  const last = moments.length - 1;
  const travel = (index: number): void => onTravel(index === last ? undefined : moments[index]);

  return (
    <footer>
      <label htmlFor="history">History</label>
      <input
        id="history"
        type="range"
        max={last}
        value={past ? Math.max(0, moments.indexOf(past)) : last}
        disabled={last === 0}
        onChange={({ target }) => travel(target.valueAsNumber)}
      />
      <time>{past ? past.at.toLocaleTimeString() : 'Live'}</time>
      <button disabled={!past} onClick={() => travel(last)}>
        Now
      </button>
    </footer>
  );
}
