import { useState, type ReactNode } from 'react';
import { Approvals } from './approvals.js';
import { CommandBox } from './command-box.js';
import { HistorySlider } from './history-slider.js';
import { useMoments, type Moment } from './moments.js';
import { RunCard } from './run-card.js';
import { ServerBar } from './server-bar.js';

export function App(): ReactNode {
  const moments = useMoments();
  const [past, setPast] = useState<Moment>();
  // The main process has runs of its own: the server, and asking the login shell for PATH.
  const runs = (past ?? moments.at(-1)!).runs.filter(({ task, exempt }) => !task && !exempt);

  return (
    <>
      <ServerBar />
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
