import { excerpt } from '../../../../common/errors.js';
import { formatCount } from '../../../../common/text/counts.js';
import { formatDuration, spelledOut } from '../../../renderers/text.js';

const TIME = { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' } as const;
const CLOCK = new Intl.DateTimeFormat(undefined, { ...TIME, second: '2-digit', fractionalSecondDigits: 3 });
const DATE = new Intl.DateTimeFormat(undefined, { ...TIME, month: 'short', day: 'numeric' });

export const formatClock = (at: number): string => CLOCK.format(at);
export const formatDate = (at: number): string => DATE.format(at);

export function formatSpan(ms: number): string {
  return ms < 1000 ? `${Math.max(0, Math.round(ms))}ms` : formatDuration(ms);
}

/** A place on the ruler, with the decimals that ticks this far apart need. */
export function formatOffset(ms: number, spacing: number): string {
  const decimals = Math.max(0, 3 - Math.floor(Math.log10(spacing)));
  // Rounded before it is split, or the seconds could come to 60.
  const unit = 10 ** (3 - decimals);
  const rounded = Math.round(Math.abs(ms) / unit) * unit;
  const minutes = Math.floor(rounded / 60_000);
  const seconds = (rounded % 60_000) / 1000;
  const parts = [minutes >= 60 && `${Math.floor(minutes / 60)}h`, minutes > 0 && `${minutes % 60}m`];
  return (ms < 0 && rounded > 0 ? '−' : '') + [...parts.filter(Boolean), `${seconds.toFixed(decimals)}s`].join(' ');
}

export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Users' text, for one row. */
export function label(text: string): string {
  return spelledOut(excerpt(text, 200));
}
