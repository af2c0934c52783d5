import { useState, type ReactNode } from 'react';
import { Approvals } from './approvals.js';
import { CommandBox } from './command-box.js';
import { HistorySlider } from './history-slider.js';
import { useMoments, type Moment } from './moments.js';
import { RunCard } from './run-card.js';

export function App(): ReactNode {
  const moments = useMoments();
  const [past, setPast] = useState<Moment>();
  // The main process's own runs, such as asking the login shell for PATH, are lists of words.
  const runs = (past ?? moments.at(-1)!).runs.filter(({ typed }) => typeof typed === 'string');

  return (
    <>
      <header>
        <CommandBox onRun={() => setPast(undefined)} />
        <Approvals />
      </header>
      <main className={past && 'past'}>
        {runs.length === 0 && <p className="empty">Nothing has run yet.</p>}
        {runs.toReversed().map((run) => (
          <RunCard key={run.id} run={run} isLive={!past} />
        ))}
      </main>
      <HistorySlider moments={moments} past={past} onTravel={setPast} />
    </>
  );
}
