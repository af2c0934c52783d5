import { Fragment, type ReactNode } from 'react';
import { isOpen, isWorking, type Status, type Track } from '../trace/track.js';
import { place, type Scale } from './scale.js';

interface Props {
  track: Track;
  step: number;
  scale: Scale;
  /** The row's status at the chosen step. */
  current: Status | undefined;
}

/** One piece for each phase: solid up to the chosen step, and faint after it. Work that has ended shows its outcome. */
export function Bar({ track: { phases }, step, scale, current }: Props): ReactNode {
  const outcome = current && (current === 'ready' || !isOpen(current)) ? current : undefined;

  return phases.map(({ status, x, step: start }, index) => {
    const next = phases[index + 1];
    if (!isOpen(status)) {
      const hasWorked = phases.some((phase) => isWorking(phase.status));
      const className = start > step ? 'piece future' : 'piece';
      return (
        !hasWorked && (
          <i key={index} className={className} data-phase="end" data-status={status} style={place(scale, x)} />
        )
      );
    }
    const to = next?.x ?? scale.end;
    const isPast = next !== undefined && next.step <= step;
    const look = { 'data-phase': status, 'data-status': isWorking(status) ? (outcome ?? status) : status };
    return (
      <Fragment key={index}>
        {!isPast && <i className="piece future" {...look} style={place(scale, x, to)} />}
        {start <= step && <i className="piece" {...look} style={place(scale, x, isPast ? to : scale.cursor)} />}
      </Fragment>
    );
  });
}
