import type { ReactNode } from 'react';
import { Icon } from '../display/icon.js';

const SHORTCUTS = [
  ['← →', 'One step back or on; ten with Shift'],
  ['Home End', 'The first or the latest step'],
  ['[ ]', 'The selected run’s previous or next step'],
  ['↑ ↓', 'Select a run'],
  ['Enter', 'Fold or unfold a group'],
  ['+ -', 'Zoom the timeline'],
  ['F', 'Follow new steps, or stop'],
  ['/', 'Search'],
  ['Esc', 'Clear the search and the filter'],
  ['?', 'These keys'],
] as const;

export function Shortcuts(): ReactNode {
  return (
    <>
      <button className="plain" popoverTarget="shortcuts" aria-label="Keyboard shortcuts" title="Keyboard shortcuts">
        <Icon name="keys" />
      </button>
      <dl id="shortcuts" popover="auto">
        {SHORTCUTS.map(([keys, meaning]) => (
          <div key={keys}>
            <dt>
              {keys.split(' ').map((key) => (
                <kbd key={key}>{key}</kbd>
              ))}
            </dt>
            <dd>{meaning}</dd>
          </div>
        ))}
      </dl>
    </>
  );
}
