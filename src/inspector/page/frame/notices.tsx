import type { ReactNode } from 'react';
import { selectProblems } from '../../../core.js';
import { Icon } from '../display/icon.js';
import { usePage } from '../store.js';

/** A lost connection, a button's refusal, damage to the recording, and the engine's own problems. */
export function Notices(): ReactNode {
  const offline = usePage((state) => state.offline);
  const refusal = usePage((state) => state.refusal);
  const damage = usePage((state) => state.about?.problems);
  // Problems come from the latest step. If they followed the chosen step, the layout would shift while the slider is
  // dragged.
  const problems = usePage(({ trace }) => selectProblems({ commands: trace.timeline.latest }));
  const messages = [offline, refusal, ...(damage ?? []), ...problems.map(({ message }) => message)].filter(Boolean);

  return (
    <div className="notices" role="alert">
      {messages.map((message, index) => (
        <p key={index}>
          <Icon name="warning" />
          {message}
        </p>
      ))}
    </div>
  );
}
