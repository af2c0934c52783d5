import type { ReactNode } from 'react';
import type { Status } from '../trace/track.js';

const RING = 'M8 2.5a5.5 5.5 0 1 0 0 11a5.5 5.5 0 1 0 0-11';

const PATHS = {
  first: 'M4 3.5v9M12 3.5L7 8l5 4.5',
  previous: 'M10 3.5L5.5 8l4.5 4.5',
  next: 'M6 3.5L10.5 8L6 12.5',
  last: 'M12 3.5v9M4 3.5L9 8l-5 4.5',
  down: 'M3.5 6L8 10.5L12.5 6',
  search: 'M7 2.5a4.5 4.5 0 1 0 0 9a4.5 4.5 0 1 0 0-9M10.5 10.5l3 3',
  theme: `${RING}v11M8 5l3.5-1M8 8l5-1.5M8 11l5-1.5`,
  keys: 'M1.5 4h13v8.5h-13zM4.5 7h.01M8 7h.01M11.5 7h.01M5.5 10h5',
  plus: 'M3.5 8h9M8 3.5v9',
  minus: 'M3.5 8h9',
  play: 'M5 3.5v9L12.5 8z',
  stop: 'M4 4h8v8H4z',
  again: 'M13 8a5 5 0 1 1-1.7-3.75M12 1.5v3H9',
  warning: 'M8 2.5L14 13H2zM8 6.5v3M8 11.2h.01',
  tick: 'M3.5 8.5l3 3l6-7',
  cross: 'M4 4l8 8M12 4l-8 8',
  pause: 'M5.5 4v8M10.5 4v8',
  clock: `${RING}M8 5.5V8l2 1.2`,
  ring: RING,
  arc: 'M8 2.5a5.5 5.5 0 1 1-5.5 5.5',
  target: `${RING}M8 7a1 1 0 1 0 0 2a1 1 0 1 0 0-2`,
  barred: `${RING}M4.2 11.8l7.6-7.6`,
  bolt: 'M9 2L4 9h4l-1 5l5-7H8z',
  skip: 'M3.5 4.5L7 8l-3.5 3.5M8.5 4.5L12 8l-3.5 3.5',
};

export type IconName = keyof typeof PATHS;

/** Each status has a shape as well as a colour. */
const SHAPES: Record<Status, IconName> = {
  waiting: 'ring',
  held: 'pause',
  queued: 'clock',
  running: 'arc',
  ready: 'target',
  succeeded: 'tick',
  failed: 'cross',
  cancelled: 'barred',
  interrupted: 'bolt',
  skipped: 'skip',
  disabled: 'minus',
  blocked: 'barred',
};

export function Icon({ name }: { name: IconName }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden>
      <path d={PATHS[name]} />
    </svg>
  );
}

export function StatusIcon({ status }: { status: Status | undefined }): ReactNode {
  return (
    <span className="status-icon" data-status={status} role="img" aria-label={status ?? 'not yet requested'}>
      <Icon name={SHAPES[status ?? 'waiting']} />
    </span>
  );
}

export function IconButton(props: { icon: IconName; label: string; onClick: () => void }): ReactNode {
  return (
    <button className="plain" aria-label={props.label} title={props.label} onClick={props.onClick}>
      <Icon name={props.icon} />
    </button>
  );
}
